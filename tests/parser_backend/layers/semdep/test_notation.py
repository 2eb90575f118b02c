import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.layers.base import Conventions, LabelSet, Tally
from parser_backend.layers.semdep import LAYER
from parser_backend.layers.semdep.value import SemdepArc, WordEntry
from tests.support.framebanks import sentence_of
from tests.support.structures import graphs, with_sentences

SENTENCE = sentence_of("the gull ate the chip .")


def problems(text, conventions=None):
    return LAYER.review(text, SENTENCE, conventions).problems


def value_of(text):
    return LAYER.read(text, SENTENCE).require()


def test_a_line_says_all_of_its_word():
    value = value_of("ate sense=v:e ARG1: gull top lemma=eat // ARG2: chip\n. unattached")
    assert value.arcs == {SemdepArc(2, 1, "ARG1")}
    assert value.entries[2] == WordEntry("eat", "", "v:e", top=True)
    assert LAYER.write(value, SENTENCE) == "ate top ARG1: gull sense=v:e lemma=eat\n. unattached"


@given(with_sentences(graphs))
def test_what_is_written_reads_back(pair):
    value, sentence = pair
    assert LAYER.read(LAYER.write(value, sentence), sentence).value == value


@given(st.lists(st.sampled_from([*"\n :=~[]/", "ate", "the", "top", "sense", "1", "..", "+"])))
def test_any_text_is_read_or_has_a_placed_error(pieces):
    reading = LAYER.read("".join(pieces), SENTENCE)
    assert (reading.value is None) == any(problem.place for problem in reading.problems)


@pytest.mark.parametrize(
    ("line", "column", "says"),
    [
        ("ate ARG1: gul", 11, "did you mean `gull`"),
        ("gull BV: the", 10, "say which `the`"),
        ("ate ARG1:", 5, "needs a word after it"),
        ("ate gull", 5, "write `LABEL: word`"),
        ("ate ARG1: ate", 11, "its own dependent"),
        ("ate ARG1: gull ARG2: gull", 16, "keep one arc"),
        ("ate sense=a sense=b", 13, "is `a` already"),
        ("ate ARG1: gull[:2]", 11, "whole words"),
        ("ate _: gull", 5, "means no arc"),
        ("ate unattached", 5, "is a top or has an arc"),
    ],
)
def test_an_error_is_placed_and_explained(line, column, says):
    [problem] = problems(f"ate top\n{line}")
    assert (problem.severity, problem.place.line, problem.place.column) == ("error", 2, column)
    assert says in problem.message


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("ate ARG1: gull", ["no word is the top yet"]),
        ("ate top ARG1: gull ARG1: chip", ["`ate` has an `ARG1` already"]),
        ("ate top a: gull\ngull b: ate", ["`gull` and `ate` make a cycle"]),
        ("gull top acl:relcl: ate\nate nsubj: gull", []),
        ("ate top\ngull top", []),
    ],
)
def test_what_is_only_unusual_is_a_warning(text, says):
    assert [(p.severity, p.message) for p in problems(text)] == [("warning", m) for m in says]


def test_closed_sets_refuse_other_labels_and_senses():
    closed = LabelSet(frozenset({"ARG1"}), closed=True)
    conventions = Conventions(label_sets={"label": closed, "sense": closed})
    found = problems("ate top ARG1: gull ARG2: chip sense=v", conventions)
    assert [(p.severity, p.place.column) for p in found] == [("error", 31), ("error", 20)]


def test_a_top_is_scored_as_an_arc():
    gold = value_of("ate top ARG1: gull ARG2: chip sense=v")
    found = value_of("ate top ARG2: gull sense=n\ngull top")
    assert LAYER.compare(gold, found, SENTENCE) == {
        "labelled": Tally(1, 3, 3),
        "unlabelled": Tally(2, 3, 3),
        "tops": Tally(1, 1, 2),
        "senses": Tally(0, 1, 1),
    }
