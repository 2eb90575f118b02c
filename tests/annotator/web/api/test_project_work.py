"""Rewrites, batches, agreement, archives, sync, models and checks, as a script uses them."""

from io import BytesIO

from tests.support.api import on_sqlite
from tests.support.folders import TREEBANK, Clone, edit
from tests.support.other_parsers import KEY, corrector, serving
from tests.support.projects import anno
from tests.support.teams import enrol

CORPUS = "/corpora/1"
RULE = "pattern { e: V -[dep]-> O; O [form=/cry|rock/] } commands { e.label = obj }"


def test_a_rewrite_is_previewed_narrowed_applied_and_undone(api, project):
    project.add(TREEBANK)
    made = api.post(f"{CORPUS}/rewrites", 201, q=RULE)
    path = f"{CORPUS}/rewrites/{made['id']}"
    first, second = api.every(f"{path}/changes", limit=1)
    assert (made["changes"], first["key"], project.export("conllu")) == (2, "s1", TREEBANK)
    assert first["after"] == first["before"].replace("dep", "obj")
    api.post(f"{path}/ticks", 404, ticked=False, change_ids=[999])
    assert api.post(f"{path}/ticks", ticked=False, change_ids=[second["id"]])["unticked"] == 1
    assert api.post(f"{path}/apply")["phase"] == "applied"
    assert project.export("conllu") == TREEBANK.replace("dep", "obj", 1)
    api.post(f"{path}/discard", 400)
    assert api.post(f"{path}/undo")["phase"] == "undone"
    assert project.export("conllu") == TREEBANK
    assert [each["id"] for each in api.every(f"{CORPUS}/rewrites")] == [made["id"]]
    assert api.post(f"{CORPUS}/rewrites", 400, q="pattern { e: V -[")["problems"]


@on_sqlite
def test_batches_are_cut_taken_and_finished_and_give_agreement(api, project):
    project.add("old boats\nnew boats", format="tokens")
    for name, role in (("mia", "manager"), ("ana", "annotator"), ("bo", "annotator")):
        enrol(project, name, role)
    mia, ana, bo = map(api.acting_as, ("mia", "ana", "bo"))
    mia.post(f"{CORPUS}/batches", 400, layers=["gfl"], sentence_ids=[1, 7])
    first, second = mia.post(f"{CORPUS}/batches", 201, layers=["gfl"], size=2, overlap=2)["batches"]
    assert mia.post(f"/batches/{first['id']}/holder", holder="ana")["holder"] == "ana"
    assert bo.post(f"{CORPUS}/batches/take")["id"] == second["id"]
    bo.get(f"/batches/{first['id']}", 403)
    ana.save("old > boats**")
    assert [s["open_layers"] for s in ana.get(f"/batches/{first['id']}")["sentences"]] == [
        [],
        ["gfl"],
    ]
    ana.save("new > boats**", sentence=2)
    bo.get(f"{CORPUS}/agreement", 403)
    bo.save("old > boats**"), bo.save("new** < boats", sentence=2)
    assert all(batch["finished_at"] for batch in mia.every(f"{CORPUS}/batches"))
    bo.post(f"{CORPUS}/batches/take", 404)

    measured = bo.get(f"{CORPUS}/agreement", layer="gfl")["layers"]["gfl"]
    assert (measured["sentences"], measured["pairs"][0]["authors"]) == (2, ["ana", "bo"])
    assert next(iter(measured["measures"].values()))["value"] == 0.5
    mia.post(f"/batches/{second['id']}/remove")
    mia.post(f"/batches/{first['id']}/undo-cut", confirmed=True)
    assert mia.get(f"{CORPUS}/batches")["items"] == []


def test_an_archive_is_downloaded_and_becomes_a_new_corpus(api, project):
    project.add(anno("old boats", "old > boats"))
    content = api.get(f"{CORPUS}/archive")
    copy = api.upload("/archives", 201, file=(BytesIO(content), "a.zip"))["corpus"]
    assert (copy["name"], copy["sentences"]) == ("trial 2", 1)
    assert api.get(f"/corpora/{copy['id']}/export", format="gfl").decode() == project.export("gfl")
    api.upload("/archives", 400, file=(BytesIO(b"no zip"), "a.zip"))


@on_sqlite
def test_a_linked_folder_is_synced_and_a_conflict_decided(api, project, tmp_path):
    clone = Clone(project, tmp_path, {"a.conllu": TREEBANK})
    assert "no folder is linked" in api.post(f"{CORPUS}/sync", 400)["message"]
    api.post(f"{CORPUS}/folder", 400, folder="~nobody-at-all/x")
    api.post(f"{CORPUS}/folder", folder=str(clone.folder))
    assert api.post(f"{CORPUS}/sync", parse=False)["files"][0]["added"] == 4
    edit(project, 0, "cry\tNOUN", "cry\tVERB")
    clone.write("a.conllu", TREEBANK.replace("cry\tNOUN", "cry\tADJ"))
    [conflict] = api.post(f"{CORPUS}/sync")["files"][0]["conflicts"]
    assert (
        "UD by me: s1" in api.post(f"{CORPUS}/sync", keep_corpus=[conflict["id"]])["commit_message"]
    )
    assert clone.read("a.conllu") == project.export("conllu")


@on_sqlite
def test_a_language_model_is_added_allowed_asked_and_removed(api, project):
    project.add("Gulls steal chips", format="tokens")
    models, ask = f"{CORPUS}/models", "/sentences/1/annotations/ud/ask"
    with serving(corrector) as server:
        api.post(
            models, 201, kind="language model", name="lm", url=server.url, model="tiny", key=KEY
        )
        api.post(ask, 400, name="lm")
        api.post(f"{models}/allow", name="lm", layers=["ud"])
        assert "\tobj\t" in api.post(ask, name="lm")["text"]
    api.post(f"{models}/compare", name="lm")
    listed = api.post(f"{models}/choose", chosen={"ud": "lm"})
    assert listed["models"][1]["usage"] == {
        "answers": 1,
        "prompt_tokens": 100,
        "completion_tokens": 10,
    }
    assert (listed["chosen"]["ud"], listed["models"][1]["compared"], KEY in str(listed)) == (
        "lm",
        True,
        False,
    )
    api.post(f"{models}/remove", 400, name="lm")
    assert api.post(f"{models}/allow", name="lm", layers=[])["chosen"]["ud"] == project.parser.name
    assert api.post(f"{models}/remove", name="lm")["models"][1]["kind"] is None


@on_sqlite
def test_an_annotation_is_checked_by_the_official_validator_and_drawn(api):
    rows = "1\tGulls\tgull\tNOUN\t_\t_\t2\taux\t_\t_\n2\tbeg\tbeg\tVERB\t_\t_\t0\troot\t_\t_"
    tree = {"layer": "ud", "tokens": ["Gulls", "beg"], "text": rows}
    assert api.post("/check", **tree)["valid"]
    strict = api.post("/check", **tree, language="en")
    assert (strict["valid"], strict["problems"][0]["line"]) == (False, 1)
    assert api.post("/check", **tree | {"text": rows.replace("aux", "nsubj")}, language="en")[
        "valid"
    ]
    assert "{2}{1}{aux}" in api.post("/draw", **tree, format="tex")["file"]
    api.post("/draw", 400, **tree | {"tokens": ["Terns", "beg"]})


@on_sqlite
def test_english_is_generated_from_a_graph(api):
    said = api.post("/generate", text="(s / sleep-01 :ARG0 (c / cat))")
    assert "cat" in said["text"]
    nodes = {word["form"][:5]: word["node"] for word in said["words"]}
    assert nodes["cat"] != nodes["sleep"]
    assert said["errors"] == []
    assert "never closed" in api.post("/generate", text="(s / sleep-01")["errors"][0]["message"]
    for text in (")", ""):
        api.post("/generate", 400, text=text)
    api.post("/generate", 400, text="", layer="gfl")
