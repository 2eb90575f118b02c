from annotator.store.accounts import Role
from annotator.team.accounts import require_account, set_role
from annotator.team.batches import Cut, cut_batches
from tests.support.parallel import SEMBANK, Translation
from tests.support.teams import enrol, visiting

OF_THE_SOURCE = [
    "/sentences/4/sheets",
    "/sentences/4/source/amr",
    "/corpora/2/translation/links",
    "/api/v1/sentences/4/links",
    "/api/v1/corpora/2/translation/links",
]


def showing(client, word, urls=OF_THE_SOURCE):
    return [url for url in urls if word in client.get(url).text]


def blind(project, person):
    ids = project.ids
    with project.changing() as (session, corpus):
        [batch] = cut_batches(
            session, corpus, ids, Cut(["amr"], overlap=0, blind=True), confirmed=True
        )
        batch.holder_id = person.account_id


def test_the_source_shows_only_to_its_own_people_and_never_to_the_blind(app, project):
    project.add(SEMBANK)
    french = Translation(project)
    french.link()
    people = {name: enrol(french, name, "annotator") for name in ("ana", "bo")}
    enrol(french, "cy", "manager")
    for person in people.values():
        enrol_in_source(project, person.name)
    ana, bo, cy = (visiting(app, name) for name in ("ana", "bo", "cy"))
    edit = {"digest": french.linked().digest, "words": {"0": [1]}}

    assert showing(ana, "sleeps") == [url for url in OF_THE_SOURCE if "/source/" not in url]
    assert showing(cy, "sleeps") == []
    assert showing(cy, ">trial<", ["/corpora/2/translation", "/sentences/4"]) == []
    assert cy.get("/sentences/4/source/amr").json == []
    assert cy.post("/sentences/4/links", json=edit).status_code == 403
    assert cy.post("/api/v1/corpora/2/translation", json={"other": "trial"}).status_code == 403

    assert showing(ana, "sleep-01") == OF_THE_SOURCE[:2]
    blind(project, people["ana"])
    assert showing(ana, "sleep-01", [*OF_THE_SOURCE, "/corpora/2/export/file?source=best"]) == []

    blind(french, people["bo"])
    assert showing(bo, "sleep-01") == []
    source = bo.get("/sentences/4/sheets").json["source"]
    assert (source["words"][1], source["links"]) == ("cat", [])
    assert bo.post("/sentences/4/links", json=edit).status_code == 403


def enrol_in_source(project, name):
    with project.changing() as (session, corpus):
        set_role(session, require_account(session, name), corpus, Role.VIEWER)


def test_the_import_preview_shows_a_translation_column(client):
    form = {"text": "text\ttranslation\nLe chat dort.\tThe cat sleeps.", "format": "csv"}
    assert "‘The cat sleeps.’" in client.post("/import/preview", data=form).text
