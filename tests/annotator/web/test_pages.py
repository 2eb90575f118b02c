import io
import json
import re
from html import unescape

import pytest

from tests.support.projects import everything_in
from tests.support.treebanks import HARBOUR


def upload(client, url, *files, **form):
    form["files"] = [(io.BytesIO(content), name) for name, content in files]
    return client.post(url, data=form)


def outcome(response):
    return json.loads(response.text.splitlines()[-1])


def test_the_preview_says_what_was_detected_and_stores_nothing(client, project):
    before = everything_in(project.store)
    table = "Id;Text\r\n1;Le café est fermé, mais les bateaux partent quand même à minuit.\r\n"
    page = upload(client, "/import/preview", ("notes.csv", table.encode("cp1252"))).text
    assert all(word in page for word in ("cp1252", "<bdi>café</bdi>", "sentences in French"))
    assert everything_in(project.store) == before


def test_the_preview_of_a_table_names_the_columns_that_it_keeps(client):
    table = b"Text,Speaker,Place\nThe boats left at dawn.,S1,pier\n"
    assert "<bdi>Speaker, Place</bdi>" in upload(client, "/import/preview", ("a.csv", table)).text


def test_one_bad_file_among_several_costs_only_itself(client):
    files = [("scan.pdf", b"%PDF-1.7\n\x00\x01"), ("harbour.conllu", HARBOUR.encode())]
    report = outcome(upload(client, "/import", *files, name="Harbour"))
    assert report["start"] is None
    assert "scan.pdf" in report["outcome"]
    assert "3 new sentences" in report["outcome"]
    download = client.get("/corpora/1/export/file?format=conllu")
    assert download.text == HARBOUR
    assert download.headers["Content-Disposition"].endswith("Harbour.conllu")


def test_a_treebank_is_named_by_what_its_files_share_and_each_part_keeps_its_name(client):
    files = [("en_port-train.conllu", HARBOUR.encode()), ("en_port-dev.txt", b"Gulls beg.")]
    outcome(upload(client, "/import", *files))
    for query, name in {
        "": "en_port",
        "split=dev": "en_port-dev",
        "document=1": "en_port-train",
        "document=1&split=train": "en_port-train",
    }.items():
        download = client.get(f"/corpora/1/export/file?{query}", buffered=True)
        assert download.headers["Content-Disposition"].endswith(f"''{name}.conllu")


def test_the_account_of_an_export_comes_with_its_progress(client, project):
    project.add(HARBOUR, "harbour.conllu")
    *progress, last = map(json.loads, client.get("/corpora/1/export/account").text.splitlines())
    assert progress == [{"share": 1}]
    assert "3 done UD annotations" in last["part"]


def test_export_offers_the_parsers_work_until_some_is_finished(client, project):
    project.add("Boats leak.")
    assert 'value="best" selected' in client.get("/corpora/1/export").text
    project.tab().done("Boats > leak**")
    assert 'value="final" selected' in client.get("/corpora/1/export").text


def test_nothing_to_import_makes_no_corpus(client):
    assert "paste some text" in client.post("/import", data={"text": " "}).json["error"]
    assert upload(client, "/import", ("empty.txt", b"")).status_code == 400
    assert "From text to treebank" in client.get("/").text


def test_a_clean_paste_leads_straight_to_its_first_sentence(client):
    for text, sentence in (("Boats leak. Gulls beg.", 1), ("Goats climb.", 3)):
        url = "/import" if sentence == 1 else "/import?corpus=1"
        start = outcome(client.post(url, data={"text": text}))["start"]
        assert client.get(start).location == f"/sentences/{sentence}"


def test_the_sample_is_made_once(client):
    assert client.post("/sample").location == client.post("/sample").location
    assert "sentences in 2 documents" in client.get("/corpora/1").text


def test_a_closed_label_set_is_enforced_as_one_types(client, project):
    project.add(HARBOUR)
    closed = {"labels": "DET NOUN", "closed": "on", "confirmed": "yes"}
    client.post("/corpora/1/settings/labels/ud/upos", data=closed)
    problems = client.get("/sentences/1/sheets").json["states"]["ud"]["view"]["problems"]
    assert any("`VERB`" in problem["message"] for problem in problems)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"name": " "}, "needs a name"),
        ({"language": "English!"}, "language code"),
        ({"layers": []}, "one layer"),
    ],
)
def test_bad_settings_are_refused(client, project, change, cause):
    settings = {"name": "x", "language": "en", "tokens": "ud", "layers": ["ud"]} | change
    assert cause in client.post("/corpora/1/settings", data=settings).json["error"]


def test_a_layer_that_is_switched_on_gets_parsed(client, project):
    project.add("so tired", format="tokens", parse=True)
    settings = {"name": "x", "language": "en", "tokens": "ud", "layers": ["gfl", "tags"]}
    client.post("/corpora/1/settings", data=settings)
    project.parse()
    assert list(project.open().states) == ["gfl", "tags"]
    assert project.open().states["tags"].start.text.split() == ["so/R", "tired/A"]


def test_edited_metadata_is_exported_and_the_rest_is_untouched(client, project):
    project.add(HARBOUR)
    fields = client.get("/sentences/1/sheets").json["sentence"]["metadata"]
    entries = [list(field.values()) for field in fields] + [
        ["text_de", "Die Fähre\nhielt nicht.", ""]
    ]
    client.post("/sentences/1/metadata", json={"fields": entries})
    expected = HARBOUR.replace("pier.\n", "pier.\n# text_de = Die Fähre hielt nicht.\n")
    assert project.export("conllu") == expected


def test_the_playground_stores_nothing(client, project):
    before = everything_in(project.store)
    answer = client.post("/playground/parse", json={"text": "Goats climb.", "token_style": "ud"})
    assert answer.json["states"]["gfl"]["start"]["text"] == "Goats > climb**"
    assert everything_in(project.store) == before


def test_the_queues_next_page_skips_nothing_though_the_page_before_was_finished(client, project):
    def follow(page, label):
        return client.get(unescape(re.search(rf'href="([^"]+)">{label}<', page)[1])).text

    def first_on(page):
        return re.search(r">line (\d+)<", page)[1]

    project.add("".join(f"line {n}\n" for n in range(170)), format="tokens")
    queue = f"/corpora/{project.corpus.id}?order=useful&on=gfl"
    first = client.get(queue).text
    project.tab("gfl", 3).done("line > 3")
    second = follow(first, "Next")
    third = follow(second, "Next")
    assert [first_on(page) for page in (second, third, follow(third, "Previous"))] == [
        "50",
        "100",
        "50",
    ]
    assert first_on(follow(second, "Previous")) == "0"
    assert first_on(client.get(f"{queue}&page=2&after=9999").text) == "51"
