from io import BytesIO

import pytest

from tests.support.projects import everything_in
from tests.support.spans import DEFINITENESS, MOOD, entries_in

SETTINGS = "/corpora/1/settings"
FORM = {
    "name": "First language",
    "on": "sentences",
    "description": "",
    "label": ["Romance.French", "", "Thai"],
    "meaning": ["<b>oui</b>", "", ""],
    "key": ["F", "", "t"],
}


def upload(client, text):
    file = (BytesIO(text.encode()), "s.toml")
    return client.post(f"{SETTINGS}/schemes", data={"file": file}, follow_redirects=True)


@pytest.mark.usefixtures("project")
def test_a_scheme_from_the_form_downloads_as_a_file_that_uploads(client):
    assert client.post(f"{SETTINGS}/new-scheme", data=FORM).status_code == 303
    text = client.get(f"{SETTINGS}/schemes/first-language.toml").text
    assert '"Romance.French" = {description = "<b>oui</b>", key = "f"}' in text
    assert "&lt;b&gt;oui" in client.get(f"{SETTINGS}/schemes/first-language").text
    page = upload(client, text).text
    assert "Saved First language." in page
    assert "3 labels on sentences" in page
    assert 'value="own-first-language" checked' in page


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"key": ["t", "", "T"]}, "has too"),
        ({"name": "mood"}, "already has a scheme"),
        ({"name": "?"}, "needs a name"),
    ],
)
def test_a_refused_form_stays_as_it_was_typed_and_changes_nothing(client, project, change, cause):
    upload(client, MOOD)
    before = everything_in(project.store)
    answer = client.post(f"{SETTINGS}/new-scheme", data=FORM | change)
    assert answer.status_code == 400
    assert cause in answer.text
    assert 'value="Romance.French"' in answer.text
    assert everything_in(project.store) == before


@pytest.mark.usefixtures("project")
def test_a_bad_file_is_refused_with_its_line(client):
    answer = upload(client, DEFINITENESS.replace('"m"', '"n"'))
    assert answer.status_code == 400
    assert "s.toml:7" in answer.json["error"]


def test_the_corpus_s_setting_trades_precision_for_recall(client, project, data):
    text = (data / "ner" / "wnut17-dev.conll").read_text(encoding="utf-8")
    posts = (" ".join(item.sentence.words) for item in entries_in(text)[1][:60])
    project.add("\n".join(posts), format="tokens")
    named = []
    for choice in ("precision", "balanced", "recall"):
        form = {"name": "trial", "language": "en", "tokens": "ud", "layers": "entities"}
        client.post(SETTINGS, data=form | {"entities.suggestions": choice})
        project.parse()
        exported = project.export("iob", "parser")
        named.append(exported.count("\tB-") + exported.count("\tI-"))
    assert named[0] < named[1] < named[2]
