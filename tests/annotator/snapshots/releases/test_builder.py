import json
import os
import re
import subprocess
import sys
from contextlib import closing
from hashlib import sha256

import penman
import pytest

from annotator.home import Home
from annotator.snapshots.releases.builder import make_release
from annotator.snapshots.releases.card import ReleaseSpec
from annotator.snapshots.releases.comparison import compare_releases
from annotator.snapshots.releases.storage import releases_of
from annotator.store.engine import Store
from annotator.store.tables import StoredSentence
from annotator.team.adjudication import adjudicate, open_case
from parser_backend import InputError
from parser_backend.layers import SENTENCE_LAYERS
from tests.support.projects import Project, anno, everything_in
from tests.support.releases import release, zip_of
from tests.support.sembanks import ORCHARD
from tests.support.teams import enrol
from tests.support.treebanks import HARBOUR, read, violations

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)

BARE = "# sent_id = bare\n# text = Go\n1\tGo\tgo\tVERB\t_\t_\t0\troot\t_\t_\n"
PARTIAL = "# sent_id = open\n# text = Stop\n1\tStop\tstop\t_\t_\t_\t0\troot\t_\t_\n"


def test_a_release_is_the_same_bytes_after_edits_and_on_another_host(project, home, tmp_path):
    project.add(anno("old boats sink", "old > boats"))
    files, first = release(project), zip_of(project.store)
    project.tab().done("old > boats > sink")
    project.edit_tokens("retype", 0, 0, "new")
    with closing(
        Store(Home(tmp_path / "other", home.database_url) if home.database_url else home)
    ) as other:
        assert zip_of(other) == first
    assert "old > boats\n" in files["gfl/train.anno"]
    sums = dict(line.split("  ")[::-1] for line in files.pop("SHA256SUMS").splitlines())
    assert sums == {path: sha256(text.encode()).hexdigest() for path, text in files.items()}


@on_sqlite
def test_the_treebank_passes_the_validator_and_the_card_says_what_that_cost(project):
    project.add(HARBOUR)
    assert release(project)["ud/train.conllu"] == HARBOUR
    project.add(f"{BARE}\n{PARTIAL}")
    assert violations(project.export("conllu"))
    files = release(project, "v2")
    assert violations(files["ud/train.conllu"]) == set()
    assert (len(read(files["ud/train.conllu"])), files["data/train.jsonl"].count("\n")) == (4, 5)
    assert "partial trees (1)" in files["README.md"]


@on_sqlite
def test_a_paragraph_may_follow_a_sentence_that_ran_into_one_that_is_left_out(project):
    runs_on = BARE.replace("_\n", "SpaceAfter=No\n")
    project.add(f"{runs_on}\n{PARTIAL}\n# newpar\n{BARE.replace('bare', 'next')}")
    assert violations(release(project)["ud/train.conllu"]) == set()


@on_sqlite
def test_every_layer_has_files_that_read_back_and_amr_loads_in_penman(project, tmp_path):
    for layer in SENTENCE_LAYERS:
        project.switch_on(layer)
    project.add("Maria gave up her boat in Oslo.", parse=True)
    project.add(ORCHARD)
    files = release(project, source="best")
    assert {path.partition("/")[0] for path in files} >= set(SENTENCE_LAYERS)
    assert len(penman.loads(files["amr/train.amr"])) == 1 + len(penman.loads(ORCHARD))
    for path in (path for path in files if re.match(r"data/|.*/(?!.*jsonl)", path)):
        other = Project(project.store, project.parser, project.renderer, path)
        summary = other.add(files[path], path)
        assert (summary.lost, summary.drafts, summary.sentences > 0) == (0, 0, True), path
    assert "| UD | " in files["README.md"]
    assert "| sembank-en-2 | model-labelled | 10 |" in files["README.md"]


@on_sqlite
def test_the_card_tells_a_models_decisions_from_a_persons(project):
    project.add("Goats eat\nDogs bark", format="tokens", parse=True)
    tab = project.tab("ud")
    tab.done(tab.layer_state.start.text.replace("nsubj", "obj"))
    with project.store.reading() as session:
        release(project, source="best", layers=["ud"], licence="CC0-1.0")
        tally = releases_of(session, project.corpus)[0].facts["layers"]["ud"]
    own = tally["decisions"] - tally["unreviewed"] - tally["accepted"]
    assert (own, tally["unreviewed"] > 0, tally["accepted"] > 0) == (2, True, True)
    card = release(project, "v2", layers=["ud"], licence="CC0-1.0")["README.md"]
    assert "| me | annotated here | 1 |" in card
    assert "Left out: 1 sentence with no final annotation." in card
    assert "People started from the predictions of sembank-en-2." in card
    assert "There is no dev or test split" in card
    assert "## Licence\n\nCC0-1.0" in card


@on_sqlite
def test_a_models_decisions_stay_its_own_through_adjudication(project):
    project.add("Goats eat", format="tokens", parse=True)
    ana, bo = (enrol(project, name, "reviewer") for name in ("ana", "bo"))
    first, second = project.tab("ud", by=ana), project.tab("ud", by=bo)
    corrected = first.layer_state.start.text.replace("nsubj", "obj")
    first.done(corrected)
    second.done()
    with project.store.writing() as session:
        case = open_case(session, session.get_one(StoredSentence, project.ids[0]), "ud")
        adjudicate(session, case, corrected, ana)
    release(project, layers=["ud"])
    with project.store.reading() as session:
        tally = releases_of(session, project.corpus)[0].facts["layers"]["ud"]
    assert tally["accepted"] == tally["decisions"] - 2


@on_sqlite
def test_the_card_gives_agreement_before_adjudication_and_credits_everyone(project):
    project.add(BARE, "ann")
    assert "| UD | no shared items |" in release(project)["README.md"]
    project.add(BARE.replace("VERB", "NOUN"), "bo")
    project.tab("ud").done(BARE.partition("Go\n")[2])
    card = release(project, "v2")["README.md"]
    assert re.search(r"\| UD \|.*LAS 1.000.*Kappa on UPOS 0.000.*on 1 shared sentence", card)
    assert re.findall(r"\| (\w+) \| (?:imported|annotated here)", card) == ["me", "ann", "bo"]
    assert re.findall(r"(?:imported|annotated here) \| (\d) \| (\d)", card) == [
        ("1", "0"),
        ("0", "1"),
        ("0", "1"),
    ]


@on_sqlite
def test_the_card_counts_disputed_sentences_in_agreement_and_says_what_it_lacks(project):
    project.add("Go\nStop\nRun\nWait", format="tokens")
    ana, bo = (enrol(project, name, "annotator") for name in ("ana", "bo"))
    for number, (word, tag) in enumerate([("Go", "VERB"), ("Stop", "NOUN")]):
        tabs = [project.tab("ud", number, by) for by in (ana, bo)]
        for tab, upos in zip(tabs, ("VERB", tag), strict=True):
            tab.done(f"1\t{word}\t_\t{upos}\t_\t_\t0\troot\t_\t_")
    project.tab("ud", 0, bo).save("1\tGo\t_\tX\t_\t_\t0\troot\t_\t_")
    project.tab("ud", 2, bo).save(state="skipped")
    card = release(project, layers=["ud"])["README.md"]
    assert "on 2 shared sentences" in card
    assert "Without UD: 1 awaiting adjudication, 1 skipped, 1 not annotated." in card
    assert "without the changes made since: 1 annotation." in card


@on_sqlite
def test_datasets_loads_the_folder_and_the_bare_files(project, tmp_path):
    project.add(BARE, "a-train.conllu")
    project.add(HARBOUR, "a-test.conllu")
    project.switch_on("amr")
    project.add(ORCHARD, "a-dev.amr")
    for path, text in release(project).items():
        (tmp_path / "v1" / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "v1" / path).write_text(text)
    script = """
import json, datasets
files = {split: f"v1/data/{split}.jsonl" for split in ("train", "dev", "test")}
loaded = datasets.load_dataset("v1"), datasets.load_dataset("json", data_files=files)
print(json.dumps([{split: list(each[split]["words"]) for split in each} for each in loaded]))
"""
    offline = os.environ | {"HF_HUB_OFFLINE": "1", "HF_HOME": str(tmp_path / "cache")}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=offline)
    folder, bare = json.loads(printed)
    assert folder == bare
    assert folder["test"] == [list(item.sentence.words) for item in read(HARBOUR)]
    assert (folder["train"], len(folder["dev"])) == ([["Go"]], len(penman.loads(ORCHARD)))


@on_sqlite
@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (ReleaseSpec("v1"), "already has a release `v1`"),
        (ReleaseSpec("../v2"), "cannot name a release"),
        (ReleaseSpec("v2", layers=["uf"]), "no layer `uf`"),
        (ReleaseSpec("v2", layers=["ud"]), "no final annotation to release"),
        (ReleaseSpec("v2", source="all"), "no source `all`"),
    ],
)
def test_a_refused_release_leaves_nothing(project, spec, message):
    project.add(anno("old boats", "old > boats"))
    release(project)
    before = everything_in(project.store)
    with pytest.raises(InputError, match=message):
        list(make_release(project.store, project.corpus.id, spec))
    assert everything_in(project.store) == before


def test_of_two_releases_of_one_name_at_once_the_first_to_end_is_kept(project):
    project.add(anno("old boats", "old > boats"))
    slow = make_release(project.store, project.corpus.id, ReleaseSpec("v1", "slow"))
    next(slow)
    release(project, description="quick")
    kept = zip_of(project.store)
    with pytest.raises(InputError, match="already has a release"):
        list(slow)
    assert zip_of(project.store) == kept


@on_sqlite
def test_two_releases_are_compared_by_sentence(project):
    project.add("".join(anno(f"{word} boats", f"{word} > boats", word) for word in "abc"))
    release(project)
    project.tab(number=0).done("a < boats")
    project.add(anno("b boats", "b < boats", "b"), "rival")
    project.add(anno("d boats", "d > boats", "d"))
    release(project, "v2")
    with project.store.reading() as session:
        comparison = compare_releases(session, *reversed(releases_of(session, project.corpus)))
    assert comparison.headline() == "1 sentence added, 1 removed, 1 changed, 1 the same"
    assert [(change.kind, change.id, change.lines) for change in comparison.changes] == [
        ("changed", "a", {"gfl": ["-a > boats", "+a < boats"]}),
        ("added", "d", {}),
        ("removed", "b", {}),
    ]
