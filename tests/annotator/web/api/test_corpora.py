"""Corpora, import, paging, export, parsing and jobs."""

from io import BytesIO

import pytest

from tests.support.api import on_sqlite
from tests.support.projects import anno
from tests.support.treebanks import HARBOUR


def file(text, name="harbour.conllu", encoding="utf-8"):
    return BytesIO(text.encode(encoding)), name


def test_a_file_goes_in_and_comes_out_the_same(api):
    made = api.post("/corpora", 201, name="harbour", layers=["ud"])
    summary = api.upload("/corpora/1/import", file=file(HARBOUR, encoding="utf-16"))
    size = HARBOUR.count("# text = ")
    assert (summary["sentences"], summary["annotations"]) == (size, {"ud": size})
    assert api.get("/corpora/1") == made | {"sentences": size}
    assert api.get("/corpora/1/export", format="conllu").decode() == HARBOUR
    assert api.get("/corpora/1/progress")["stages"]["ud"]["done"] == size
    again = api.upload("/corpora/1/import", text=HARBOUR)
    assert (again["duplicate_of"], again["sentences"]) == ("harbour.conllu", 0)
    assert [each["name"] for each in api.every("/corpora/1/documents")] == ["harbour.conllu"]


@on_sqlite
def test_a_bad_item_is_placed_and_costs_no_other(api, project):
    summary = api.upload("/corpora/1/import", file=file(f"1\tbroken\n\n{HARBOUR}"), format="conllu")
    assert (summary["lost"], summary["sentences"]) == (1, HARBOUR.count("# text = "))
    assert (summary["problems"][0]["severity"], summary["problems"][0]["line"]) == ("error", 1)


@on_sqlite
def test_what_cannot_be_done_is_explained(api, project):
    project.add("a b", format="tokens")
    refusals = {
        "either one `file`": api.upload("/corpora/1/import", 400, file="a path"),
        "or `text`": api.upload("/corpora/1/import", 400, file=[file("a"), file("b")]),
        "no format `xml`": api.upload("/corpora/1/import", 400, text="a", format="xml"),
        "no source `eve`": api.get("/corpora/1/export", 400, source="eve"),
        "no file 9": api.get("/corpora/1/export", 404, document_id=9),
        "no layer `amr`": api.get("/corpora/1/sentences", 400, layer="amr"),
        "$.stage": api.get("/corpora/1/sentences", 400, stage="finished"),
        "`cursor`": api.get("/corpora/1/sentences", 400, cursor="99"),
        "already a corpus": api.post("/corpora", 400, name="trial"),
        "at least one layer": api.post("/corpora/1", 400, layers=[]),
        "no final": api.post("/corpora/1/jobs/trainings", 400),
    }
    assert [e["message"] for words, e in refusals.items() if words not in e["message"]] == []


def test_paging_neither_skips_nor_repeats_while_sentences_are_split(api, project):
    project.add("a b\nc d\ne f\n", "first", "tokens")
    project.add("g h\ni j\n", "second", "tokens")
    page = api.get("/corpora/1/sentences", limit=2)
    project.edit_tokens("split-sentence", first=1)
    rest = api.every("/corpora/1/sentences", limit=2, cursor=page["next_cursor"])
    assert [each["text"] for each in [*page["items"], *rest]] == ["a b", "c d", "e f", "g h", "i j"]
    assert api.get("/corpora/1/sentences", limit=6)["next_cursor"] is None


def test_lists_are_filtered(api, project):
    project.add(anno("old boats", "old > boats", "s1"))
    project.add("new boats\nnew sails\n", "more", "tokens")
    api.post("/corpora", 201, name="other")

    def texts(**query):
        return [each["text"] for each in api.every("/corpora/1/sentences", limit=1, **query)]

    assert texts(q="BOATS") == ["old boats", "new boats"]
    assert texts(layer="gfl", stage="done") == texts(q="s1") == ["old boats"]
    assert texts(document_id=2) == ["new boats", "new sails"]
    assert [each["name"] for each in api.every("/corpora", limit=1)] == ["trial", "other"]
    assert [each["id"] for each in api.every("/corpora", name="other")] == [2]


def test_parsing_is_a_job_that_can_be_cancelled_and_started_again(api, project):
    job = "/corpora/1/jobs/parsing"
    api.upload("/corpora/1/import", text="Boats leak. Gulls beg.", format="text")
    assert api.get(job)["waiting"] == 2
    assert api.post(f"{job}/cancel")["waiting"] == 0
    assert [api.post(job, 202)["waiting"] for _ in range(2)] == [2, 2]
    project.parse()
    assert api.get(job) == {"total": 2, "waiting": 0, "failed": 0, "causes": []}
    assert "2\tbeg\tbeg\tVERB" in api.get("/sentences/2")["annotations"]["ud"]["prediction"]["text"]
    changed = api.post("/corpora/1", layers=["ud", "tags"])
    assert (changed["name"], changed["layers"], api.get(job)["waiting"]) == (
        "trial",
        ["ud", "tags"],
        2,
    )


@on_sqlite
def test_a_training_is_started_listed_and_cancelled(api, project):
    project.add(HARBOUR)
    trainings = "/corpora/1/jobs/trainings"
    started = api.post(trainings, 202, layers=["ud"], epochs=1)
    assert (started["status"], list(api.every(trainings))) == ("active", [started])
    api.post("/corpora", 201, name="other")
    api.post("/corpora/2/jobs/trainings/1/cancel", 404)
    assert api.post(f"{trainings}/1/cancel")["status"] == "cancelled"


@on_sqlite
def test_text_is_parsed_on_every_layer(api):
    install, parse = api.get("/install"), api.post("/parse", text="🙂 Boats leak.\n\nGulls beg.")
    first, second = parse["sentences"]
    assert [*second["annotations"]] == [
        each["name"]
        for each in install["layers"]
        if each["parsed"] and each["name"] not in ("coref", "umr")
    ]
    assert [
        *api.post("/parse", text="Gulls beg.", layers=["umr"])["sentences"][0]["annotations"]
    ] == ["umr"]
    api.post("/parse", 400, text="Gulls beg.", language="x" * 300)
    assert first["tokens"][1] == {"form": "Boats", "start": 2, "end": 7, "words": ["Boats"]}
    subject = {"head": "w1", "dependent": "w0", "kind": "arc", "label": "nsubj"}
    assert subject in second["annotations"]["ud"]["graph"]["edges"]
    assert second["annotations"]["ud"]["probabilities"]["w0.head"] > 0.5


@on_sqlite
def test_given_tokens_are_kept_and_a_format_chooses_the_layers(api):
    parse = api.post("/parse", tokens=[["Boats", "don't", "leak"]], format="conllu")
    assert "\n2\tdon't\t" in parse["file"]
    assert [*parse["sentences"][0]["annotations"]] == ["ud"]


@on_sqlite
@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "either `text` or `tokens`"),
        ({"text": " \n"}, "1 to 20,000 characters"),
        ({"text": "a " * 10_001}, "import anything longer"),
        ({"tokens": [["a"], []]}, "$.tokens[1]"),
        ({"tokens": [["a"], ["b c"]]}, "`tokens[1]` has 'b c'"),
        ({"text": "a", "layers": ["uf"]}, "no layer `uf`"),
        ({"text": "a", "token_style": "x"}, "no token style `x`"),
        ({"text": "a", "options": {"frames.inventory": "x"}}, "`x`"),
    ],
)
def test_what_cannot_be_parsed_is_explained(api, body, words):
    assert words in api.post("/parse", 400, **body)["message"]
