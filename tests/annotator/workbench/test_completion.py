from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotator.workbench.completion import Completer, CompletionStep
from annotator.workbench.view import Proposal, Viewer
from parser_backend import Parser
from parser_backend.graph import word_id
from parser_backend.guidance import Guidance, Memory, RememberedEvocation
from parser_backend.layers import LAYER_NAMES, get_layer
from parser_backend.layers.base import Conventions, Edit
from parser_backend.layers.spans.value import Group
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

PARSER = Parser()
TELESCOPE = "I saw the old man with a telescope ."
CAKE = "She ate a cake at the party with her hands"


class Desk:
    """A sentence on one layer, from the parser's prediction on."""

    def __init__(self, layer, text=TELESCOPE, **guidance):
        self.layer, self.sentence = get_layer(layer), Sentence.from_forms(text.split())
        scores = PARSER.scores(self.sentence).guided(Guidance(**guidance))
        self.completer = Completer(self.layer, self.sentence, Conventions(), scores)
        self.step = self.completer.afresh("")

    def edit(self, action, *nodes, key="", value=""):
        edit = Edit(action, nodes, key, value)
        self.step = self.completer.edit(self.step.text, self.step.proposal, edit)

    def type(self, text):
        self.step = CompletionStep(text, Proposal())

    @property
    def reading(self):
        return self.layer.review(self.step.text, self.sentence)

    @property
    def graph(self):
        return self.layer.graph(self.reading.value, self.sentence)

    @property
    def decisions(self):
        return self.graph.decisions()

    @property
    def errors(self):
        return [problem.message for problem in self.reading.problems if problem.severity == "error"]

    def view(self, renderer):
        viewer = Viewer(renderer, self.layer, self.sentence, Conventions())
        return viewer.view(self.step.text, self.step.proposal, self.completer.offer)

    def node(self, label):
        return next(node.id for node in self.graph.nodes if node.label.startswith(label))


@pytest.mark.parametrize("layer", LAYER_NAMES)
def test_an_untouched_prediction_is_left_as_it_is(layer):
    desk = Desk(layer, "Maria gave the old man in Lisbon a cup of tea .")
    again = desk.completer.complete(desk.step.text, desk.step.proposal)
    assert (again.text, again.proposal.moved) == (desk.step.text, [])


@pytest.mark.parametrize("layer", LAYER_NAMES)
def test_a_blank_annotation_is_filled_on_request(layer):
    desk = Desk(layer, "Maria picked up a book in Lisbon .")
    blank = desk.layer.write(desk.layer.empty(desk.sentence), desk.sentence)
    assert desk.completer.complete(blank, Proposal()).text == desk.step.text != blank


def test_a_corrected_head_gets_its_relation_and_carries_a_neighbour():
    desk = Desk("ud", CAKE)
    assert (desk.decisions["w6.head"], desk.decisions["w9.deprel"]) == ("w1", "obl")
    desk.edit("attach", "w9", "w3")
    assert (desk.decisions["w6.head"], desk.decisions["w9.deprel"]) == ("w3", "nmod")
    assert "w6.head" in desk.step.proposal.moved
    assert "w9.head" not in desk.step.proposal.open_slots(desk.decisions)
    assert desk.errors == []


def test_tags_and_features_follow_a_corrected_word_class():
    desk = Desk("ud", "They can fish .")
    desk.edit("set", "w2", key="upos", value="NOUN")
    assert desk.decisions["w2.xpos"].startswith("NN")
    assert "Number=" in desk.decisions["w2.feats"]


def test_a_cell_that_a_person_emptied_stays_empty():
    desk = Desk("ud")
    desk.edit("set", "w4", key="feats", value="")
    desk.edit("attach", "w7", "w4")
    assert "w4.feats" not in desk.decisions


@pytest.mark.parametrize("layer", ["ud", "gfl"])
def test_a_removed_arc_never_comes_back(layer):
    desk, heads = Desk(layer), []
    for _ in range(3):
        heads.append(desk.decisions["w3.head"])
        desk.edit("detach", "w3")
    assert len({*heads, desk.decisions["w3.head"]}) == 4
    assert desk.errors == []


@settings(max_examples=25)
@given(st.sampled_from(["ud", "gfl"]), st.permutations(range(8)), st.data())
def test_the_arcs_of_any_tree_stay_once_they_are_set(layer, order, data):
    desk, tree = Desk(layer), {order[0]: "root"}
    for place, word in enumerate(order[1:], 1):
        tree[word] = word_id(data.draw(st.sampled_from(order[:place])))
    decided = {}
    for word in order:
        desk.edit("attach", word_id(word), tree[word])
        decided[f"w{word}.head"] = tree[word]
        assert decided.items() <= desk.decisions.items()
        assert desk.errors == []


def test_without_a_parser_nothing_else_moves():
    desk = Desk("ud", CAKE)
    desk.completer, before = replace(desk.completer, scores=None), desk.decisions
    desk.edit("attach", "w9", "w3")
    assert desk.decisions["w6.head"] == before["w6.head"]
    with pytest.raises(InputError, match="no parser here can complete UD"):
        desk.completer.complete(desk.step.text, desk.step.proposal)


def test_typed_fragments_are_completed_in_the_picture_and_not_in_the_text(renderer):
    desk = Desk("gfl")
    desk.type("old > telescope\n(the man)")
    view = desk.view(renderer)
    assert view.graph.decisions()["w3.head"] == "w7"
    assert {"w0", "w0.head", "w2.head"} <= set(view.offered)
    assert "w3.head" not in [*view.offered, *view.provisional]
    assert "fudge" in [node.kind for node in view.graph.nodes]
    assert view.measures["promiscuity"] > 1


def test_one_offered_arc_or_all_of_them_can_be_accepted():
    desk = Desk("gfl")
    desk.type("with > saw  // the instrument")
    one = desk.completer.adopt(desk.step.text, desk.step.proposal, ["w0.head"])
    assert one.text.replace("\n", " ").count(">") + one.text.count("<") == 2
    assert one.proposal.accepted == ["w0.head"]
    desk.step = desk.completer.adopt(one.text, one.proposal, None)
    assert desk.layer.measures(desk.reading.value, desk.sentence)["promiscuity"] == 1
    assert desk.decisions["w5.head"] == "w1"
    assert "// the instrument" in desk.step.text


def test_a_word_that_is_struck_out_is_not_offered_again(renderer):
    desk = Desk("gfl")
    desk.edit("omit", "w4")
    assert "man" not in desk.step.text
    assert desk.decisions["w2.head"] != "w4"
    assert desk.view(renderer).offered == []


def test_a_fudge_expression_outlasts_later_gestures():
    desk = Desk("gfl")
    desk.edit("fudge", "w2", "w3", "w4")
    desk.edit("attach", "w0", "w7")
    assert "(the old man)" in desk.step.text


def test_a_changed_frame_refills_its_roles():
    desk = Desk("frames", "Maria sold the boat to her uncle .")
    desk.edit("set", "frame:w1", key="frame", value="Giving")
    roles = {edge.label for edge in desk.graph.edges if edge.head == "frame:w1"}
    assert {"Donor", "Theme"} <= roles
    assert "Seller" not in roles


def test_a_removed_target_and_a_removed_element_stay_away():
    desk = Desk("frames", "Maria sold the boat to her uncle .")
    desk.edit("delete", "frame:w6")
    desk.edit("remove", "frame:w1", key="Seller")
    desk.step = desk.completer.complete(desk.step.text, desk.step.proposal)
    assert "Kinship" not in desk.step.text
    assert "Seller: Maria" not in desk.step.text
    assert "Goods: the boat" in desk.step.text


def test_an_added_concept_gets_attached():
    desk = Desk("amr", "The girl wants a red apple .")
    desk.edit("delete", desk.node("red"))
    assert "red" not in desk.step.text
    desk.edit("loose", "w4", value="crimson")
    assert desk.decisions[f"{desk.node('crimson')}.head"] == desk.node("apple")
    assert desk.errors == []


def test_a_removed_amr_edge_gives_way_to_another():
    desk = Desk("amr", "The girl wants a red apple .")
    desk.edit("remove-edge", desk.node("apple"), desk.node("red"))
    assert desk.decisions[f"{desk.node('red')}.head"] != desk.node("apple")
    assert desk.errors == []


@pytest.mark.parametrize(("head", "in_ud"), [("saw", "w1"), ("man", "w4")])
def test_finished_gfl_guides_ud(head, in_ud):
    text = f"I > saw** < man < {{the old}}\n{head} < with < telescope < a"
    gfl = get_layer("gfl").read(text, Sentence.from_forms(TELESCOPE.split())).value
    decisions = Desk("ud", finished={"gfl": gfl}).decisions
    assert (decisions["w7.head"], decisions["w5.head"]) == (in_ud, "w7")


def test_finished_names_and_multiwords_guide_amr():
    finished = {"entities": (Group((3, 4), "ORG"),), "mwe": (Group((1, 2), "strong"),)}
    text = Desk("amr", "She ran down green apple .", finished=finished).step.text
    assert ':op1 "green"' in text
    assert ':op2 "apple"' in text
    assert "run-down-" in text


@pytest.mark.parametrize(
    ("layer", "words", "label", "expected"),
    [
        ("amr", (1,), "reef-09", "reef-09"),
        ("frames", (1,), "Sail_handling", "shortened = Sail_handling"),
        ("gfl", (2, 3), "multiword", "[the main]"),
        ("mwe", (2, 3), "strong", "the_main"),
    ],
)
def test_what_the_project_accepted_is_offered_at_once(layer, words, label, expected):
    memory = Memory([(["We", "shortened", "the", "main"], [RememberedEvocation(words, label)])])
    text = "They shortened the main at dusk ."
    assert expected not in Desk(layer, text).step.text
    assert expected in Desk(layer, text, memory=memory).step.text


def test_a_rare_precedent_is_only_an_alternative():
    uses = [
        (["shortened"], [RememberedEvocation((0,), "Sail_handling")] * used) for used in (1, 0, 0)
    ]
    desk = Desk("frames", "They sold it and shortened it .", memory=Memory(uses))
    assert "Sail_handling" not in desk.step.text
