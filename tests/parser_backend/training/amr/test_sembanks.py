"""UMR as AMR, the names in silver graphs, and the targets of the encoder's heads."""

import io
import tarfile

import pytest

from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.amr.sembanks import amr_of, with_true_names
from parser_backend.training.datasets.amr.umr import InexactError, read_general, to_amr
from parser_backend.training.job import Dataset, Job
from parser_backend.training.recipe import Recipe
from parser_backend.training.tasks.amr.targets import AmrTask

THIRD = "(p / person :refer-person 3rd :refer-number singular)"


def written(value):
    return notation.write(value, one_line=True)


def item(text, graph):
    value = notation.read(graph).require()
    return Item(Sentence.from_forms(text.split()), (Annotation("amr", value),))


@pytest.mark.parametrize(
    ("text", "umr", "amr"),
    [
        (
            "His aunt",
            f"(a / person :ARG1-of (h / have-rel-role-92 :ARG2 {THIRD} :ARG3 (u / aunt)))",
            "(a / person :ARG0-of (h / have-rel-role-91 :ARG1 (p / he) :ARG2 (u / aunt)))",
        ),
        (
            "Ruined by rain",
            "(r / ruin-01 :cause (w / rain-01) :modal-strength full-affirmative :aspect state)",
            "(r / ruin-01 :ARG1-of (rc0 / cause-01 :ARG0 (w / rain-01)))",
        ),
        (
            "Where is the pot of tin ?",
            "(u / umr-unknown :mode interrogative :place-of (p / pot :material (t / tin)))",
            "(u / amr-unknown :location-of (p / pot :consist-of (t / tin)))",
        ),
    ],
)
def test_umr_is_turned_back_into_amr(text, umr, amr):
    assert written(to_amr(text, umr)) == amr


@pytest.mark.parametrize(
    ("text", "umr", "cause"),
    [
        ("It may rain", "(r / rain-01 :modal-strength neutral-affirmative)", ":modal-strength"),
        ("He left her", f"(l / leave-15 :ARG0 {THIRD})", "pronoun"),
        ("Very old", "(o / old :degree intensifier)", "intensifier"),
        ("Anything", "(t / thing :mod (a / any))", "indefinite"),
        ("It is tin", "(i / identity-91 :ARG2 (t / tin))", "identity-91"),
        ("Oslo", '(h / human-settlement :name (n / name :op1 "Oslo"))', "human-settlement"),
    ],
)
def test_umr_that_has_lost_something_is_refused(text, umr, cause):
    with pytest.raises(InexactError, match=cause):
        to_amr(text, umr)


def test_documents_alternate_between_dev_and_test_and_a_repeated_one_counts_once(tmp_path):
    (tmp_path / "umr").mkdir()
    with tarfile.open(tmp_path / "umr" / "english.tar.xz", "w:xz") as archive:
        for number, words in enumerate(["rain snow", "Rain snow", "", "hail", "sleet"]):
            blocks = (
                f"Words: {x}\n\n# sentence level graph:\n(s1x / {x})\n\n" for x in words.split()
            )
            content, member = "".join(blocks).encode(), tarfile.TarInfo(f"{number}.umr")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    dev, test = ([x.sentence.text for x in read_general(tmp_path, s)] for s in ("dev", "test"))
    assert (dev, test) == (["rain", "snow", "sleet"], ["hail"])


def test_a_silver_name_is_respelled_or_its_graph_dropped():
    pairs = [("Conte", "Contes"), ("Dutch", "Netherlands"), ("Okafor", "Smith")]
    items = [item(text, f'(p / thing :name (n / name :op1 "{name}"))') for text, name in pairs]
    assert [written(amr_of(each)) for each in with_true_names(items)] == [
        '(p / thing :name (n / name :op1 "Conte"))',
        '(p / thing :name (n / name :op1 "Netherlands"))',
    ]


def test_the_encoder_learns_a_core_for_each_word_and_arcs_between_words(tmp_path):
    graph = (
        '(v / visit-01 :ARG0 (w / we) :ARG1 (c / city :name (n / name :op1 "Oslo")) :time (x / {}))'
    )
    common = item("We visited Oslo lately", graph.format("late"))
    rare = item("We visited Oslo recently", graph.format("recent"))
    job = Job(Recipe.read(), [Dataset("own", [common] * 8 + [rare])], None, tmp_path, tmp_path)
    [[first, *_, last]] = AmrTask("amr", job, {}).train
    assert first["amr.cores"].labels == ["=", "=-01", "name", "late"]
    assert last["amr.cores"].labels[-1] == "rare"
    assert first["amr.tree"].parents == [2, 0, 2, 2]
    roles = dict(zip(first["amr.labels"].arcs, first["amr.labels"].labels, strict=True))
    assert roles == {(2, 1): ":ARG0", (2, 3): ":ARG1", (2, 4): ":time"}
