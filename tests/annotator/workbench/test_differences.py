import pytest

from annotator.workbench.differences import compare
from annotator.workbench.view import Viewer
from parser_backend import Sentence, get_layer
from parser_backend.layers.base import Conventions

SENTENCE = Sentence.from_forms(["Boys", "want", "to", "sleep"])
WISH = "(w / want-01 :ARG0 (b / boy) :ARG1 (s / sleep-01 :ARG0 b))"


@pytest.fixture
def compared(renderer):
    def run(before, after, layer="amr"):
        return compare(Viewer(renderer, get_layer(layer), SENTENCE, Conventions()), before, after)

    return run


def listed(comparison):
    return {(d.subject, d.attribute, d.before, d.after) for d in comparison.differences}


def test_variables_and_the_place_of_a_declaration_make_no_difference(compared):
    comparison = compared(WISH, "(s / want-01 :ARG1 (b / sleep-01 :ARG0 (w / boy)) :ARG0 w)")
    assert (comparison.differences, comparison.scores["smatch"]) == ([], 1)


def test_a_lost_reentrancy_is_marked_where_it_was(compared):
    comparison = compared(WISH, "(x / want-01 :ARG0 (y / boy) :ARG1 (z / sleep-01))")
    assert listed(comparison) == {("boy", "head", "sleep-01", None), ("boy", "role", ":ARG0", None)}
    assert comparison.before.svg.count("reentrancy changed") == 1
    assert "changed" not in comparison.after.svg


def test_a_node_without_a_counterpart_is_not_mistaken_for_its_namesake(compared):
    comparison = compared("(a / sleep-01 :time (b / now))", "(b / sleep-01)")
    assert {subject for subject, *_ in listed(comparison)} == {"now"}


def test_frames_differ_by_element(compared):
    before, after = (f"want = Desiring\n  {role}: Boys" for role in ("Event", "Experiencer"))
    assert listed(compared(before, after, "frames")) == {("Boys", "role", "Event", "Experiencer")}


def test_an_unreadable_side_leaves_the_other_drawn(compared):
    comparison = compared("(w / ", WISH)
    assert (comparison.before.svg, comparison.scores) == (None, None)
    assert ">boy<" in comparison.after.svg


def test_what_is_too_large_to_draw_is_still_compared(compared, monkeypatch):
    monkeypatch.setattr("parser_backend.drawing.pictures.MOST_EDGES", 1)
    comparison = compared(WISH, WISH.replace("boy", "girl"))
    assert (comparison.after.svg, len(comparison.differences)) == (None, 1)
