from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annotator.workbench.completion import Completer, CompletionStep
from annotator.workbench.view import Proposal, Viewer
from parser_backend import Parser
from parser_backend.graph import word_id
from parser_backend.guidance import Guidance, LabelledPhrase, Memory
from parser_backend.layers import SENTENCE_LAYERS, get_layer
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


@pytest.mark.parametrize("layer", SENTENCE_LAYERS)
def test_an_untouched_prediction_is_left_as_it_is(layer):
    editor = Desk(layer, "Maria gave the old man in Lisbon a cup of tea .")
    again = editor.completer.complete(editor.step.text, editor.step.proposal)
    assert (again.text, again.proposal.moved) == (editor.step.text, [])


@pytest.mark.parametrize("layer", SENTENCE_LAYERS)
def test_a_blank_annotation_is_filled_on_request(layer):
    editor = Desk(layer, "Maria picked up a book in Lisbon .")
    blank = editor.layer.write(editor.layer.empty(editor.sentence), editor.sentence)
    assert editor.completer.complete(blank, Proposal()).text == editor.step.text != blank


def test_a_corrected_head_gets_its_relation_and_carries_a_neighbour():
    editor = Desk("ud", CAKE)
    assert (editor.decisions["w6.head"], editor.decisions["w9.deprel"]) == ("w1", "obl")
    editor.edit("attach", "w9", "w3")
    assert (editor.decisions["w6.head"], editor.decisions["w9.deprel"]) == ("w3", "nmod")
    assert "w6.head" in editor.step.proposal.moved
    assert "w9.head" not in editor.step.proposal.open_slots(editor.decisions)
    assert editor.errors == []


def test_tags_and_features_follow_a_corrected_word_class():
    editor = Desk("ud", "They can fish .")
    editor.edit("set", "w2", key="upos", value="NOUN")
    assert editor.decisions["w2.xpos"].startswith("NN")
    assert "Number=" in editor.decisions["w2.feats"]


def test_a_cell_that_a_person_emptied_stays_empty():
    editor = Desk("ud")
    editor.edit("set", "w4", key="feats", value="")
    editor.edit("attach", "w7", "w4")
    assert "w4.feats" not in editor.decisions


@pytest.mark.parametrize("layer", ["ud", "gfl"])
def test_a_removed_arc_never_comes_back(layer):
    editor, heads = Desk(layer), []
    for _ in range(3):
        heads.append(editor.decisions["w3.head"])
        editor.edit("detach", "w3")
    assert len({*heads, editor.decisions["w3.head"]}) == 4
    assert editor.errors == []


@settings(max_examples=25)
@given(st.sampled_from(["ud", "gfl"]), st.permutations(range(8)), st.data())
def test_the_arcs_of_any_tree_stay_once_they_are_set(layer, order, data):
    editor, tree = Desk(layer), {order[0]: "root"}
    for place, word in enumerate(order[1:], 1):
        tree[word] = word_id(data.draw(st.sampled_from(order[:place])))
    decided = {}
    for word in order:
        editor.edit("attach", word_id(word), tree[word])
        decided[f"w{word}.head"] = tree[word]
        assert decided.items() <= editor.decisions.items()
        assert editor.errors == []


def test_without_a_parser_nothing_else_moves():
    editor = Desk("ud", CAKE)
    editor.completer, before = replace(editor.completer, scores=None), editor.decisions
    editor.edit("attach", "w9", "w3")
    assert editor.decisions["w6.head"] == before["w6.head"]
    with pytest.raises(InputError, match="no parser here can complete UD"):
        editor.completer.complete(editor.step.text, editor.step.proposal)


def test_typed_fragments_are_completed_in_the_picture_and_not_in_the_text(renderer):
    editor = Desk("gfl")
    editor.type("old > telescope\n(the man)")
    view = editor.view(renderer)
    assert view.graph.decisions()["w3.head"] == "w7"
    assert {"w0", "w0.head", "w2.head"} <= set(view.offered)
    assert "w3.head" not in [*view.offered, *view.provisional]
    assert "fudge" in [node.kind for node in view.graph.nodes]
    assert view.measures["promiscuity"] > 1


def test_one_offered_arc_or_all_of_them_can_be_accepted():
    editor = Desk("gfl")
    editor.type("with > saw  // the instrument")
    one = editor.completer.adopt(editor.step.text, editor.step.proposal, ["w0.head"])
    assert one.text.replace("\n", " ").count(">") + one.text.count("<") == 2
    assert one.proposal.accepted == ["w0.head"]
    editor.step = editor.completer.adopt(one.text, one.proposal, None)
    assert editor.layer.editor().measures(editor.reading.value, editor.sentence)["promiscuity"] == 1
    assert editor.decisions["w5.head"] == "w1"
    assert "// the instrument" in editor.step.text


def test_a_word_that_is_struck_out_is_not_offered_again(renderer):
    editor = Desk("gfl")
    editor.edit("omit", "w4")
    assert "man" not in editor.step.text
    assert editor.decisions["w2.head"] != "w4"
    assert editor.view(renderer).offered == []


def test_a_fudge_expression_outlasts_later_gestures():
    editor = Desk("gfl")
    editor.edit("fudge", "w2", "w3", "w4")
    editor.edit("attach", "w0", "w7")
    assert "(the old man)" in editor.step.text


def test_a_changed_frame_refills_its_roles():
    editor = Desk("frames", "Maria sold the boat to her uncle .")
    editor.edit("set", "frame:w1", key="frame", value="Giving")
    roles = {edge.label for edge in editor.graph.edges if edge.head == "frame:w1"}
    assert {"Donor", "Theme"} <= roles
    assert "Seller" not in roles


def test_a_removed_target_and_a_removed_element_stay_away():
    editor = Desk("frames", "Maria sold the boat to her uncle .")
    editor.edit("delete", "frame:w6")
    editor.edit("remove", "frame:w1", key="Seller")
    editor.step = editor.completer.complete(editor.step.text, editor.step.proposal)
    assert "Kinship" not in editor.step.text
    assert "Seller: Maria" not in editor.step.text
    assert "Goods: the boat" in editor.step.text


def test_an_added_concept_gets_attached():
    editor = Desk("amr", "The girl wants a red apple .")
    editor.edit("delete", editor.node("red"))
    assert "red" not in editor.step.text
    editor.edit("loose", "w4", value="crimson")
    assert editor.decisions[f"{editor.node('crimson')}.head"] == editor.node("apple")
    assert editor.errors == []


def test_a_removed_amr_edge_gives_way_to_another():
    editor = Desk("amr", "The girl wants a red apple .")
    editor.edit("remove-edge", editor.node("apple"), editor.node("red"))
    assert editor.decisions[f"{editor.node('red')}.head"] != editor.node("apple")
    assert editor.errors == []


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
    memory = Memory([(["We", "shortened", "the", "main"], [LabelledPhrase(words, label)])])
    text = "They shortened the main at dusk ."
    assert expected not in Desk(layer, text).step.text
    assert expected in Desk(layer, text, memory=memory).step.text


def test_a_rare_precedent_is_only_an_alternative():
    uses = [(["shortened"], [LabelledPhrase((0,), "Sail_handling")] * used) for used in (1, 0, 0)]
    editor = Desk("frames", "They sold it and shortened it .", memory=Memory(uses))
    assert "Sail_handling" not in editor.step.text
