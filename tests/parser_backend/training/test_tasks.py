"""A partial annotation teaches what it says, and no more."""

import pytest
import torch

from parser_backend.layers.semdep.value import Dependencies, SemdepArc, WordEntry
from parser_backend.layers.trees.value import Bracket, Leaf, Tree
from parser_backend.layers.ud.value import Row, UdAnalysis
from parser_backend.model.manifest import HeadDescription
from parser_backend.training.examples import Example
from parser_backend.training.fine_tuning import recipe_for
from parser_backend.training.heads import Heads
from parser_backend.training.job import Dataset, Job
from parser_backend.training.objective import Objective
from parser_backend.training.plan import Plan
from parser_backend.training.tasks.parser import tasks_of
from tests.parser_backend.training.examples import item, sentence

SENTENCE = sentence("cats", "dogs")
READINGS = ("NOUN NN Number=Sing", "NOUN NNS Number=Plur", "VERB VB _")


def slopes(layer, value, known=None, **plan):
    """By head: its labels, and which way the loss would move each of its scores."""
    corpus = Dataset("corpus", [item(SENTENCE, **{layer: value})])
    job = Job(recipe_for(Plan((layer,), **plan), "new-1"), [corpus], None, None, None)
    [task] = tasks_of(job, [layer])
    task.known = known or {}
    torch.manual_seed(0)
    heads, scores = Heads(task.heads, 12).eval(), {}
    for name, head in heads.by_name.items():
        head.register_forward_hook(lambda _, __, out, name=name: scores.update({name: out}))
    example = Example(SENTENCE.words, task.train[0][0])
    losses = Objective(heads).losses(torch.randn(1, 6, 12), [example])
    return {
        name: (task.heads[name].labels, -torch.autograd.grad(loss, scores[name])[0][0])
        for name, loss in losses.items()
    }


def moved(slope):
    return [row for row, each in enumerate(slope) if each.abs().max() > 1e-7]


def test_only_the_filled_cells_of_a_ud_table_teach():
    rows = (Row(head=2), Row(lemma="chase", deprel="root"), Row(), Row(upos="NOUN"), Row())
    known = {"ud.morphology": HeadDescription("word_labels", READINGS)}
    found = slopes("ud", UdAnalysis(rows), known)
    assert {head: moved(slope) for head, (_, slope) in found.items()} == {
        "ud.arcs": [0, 1],
        "ud.relations": [1],
        "ud.lemma": [1],
        "ud.upos": [3],
        "ud.morphology": [3],
    }
    labels, slope = found["ud.morphology"]
    assert dict(zip(labels, (slope[3] > 0).tolist(), strict=True)) == dict(
        zip(READINGS, [True, True, False], strict=True)
    )


def test_a_fudge_expression_favours_the_parents_that_it_supports():
    _, slope = slopes("gfl", "(the dogs) > chase** < cats")["gfl.arcs"]
    favoured = [row.gt(0).nonzero()[:, 0].tolist() for row in slope]
    assert favoured == [[2], [0], [2, 4], [2, 3], [5]]


def test_a_word_without_a_tag_teaches_nothing():
    assert moved(slopes("tags", ("N", None, "D", None, None))["tags"][1]) == [0, 2]


def test_an_unfinished_tree_rules_out_only_the_spans_that_cross_its_brackets():
    _, slope = slopes("trees", Tree.of([Leaf()] * 5, [Bracket(2, 4, "NP")]))["trees.spans"]
    spans = torch.triu_indices(6, 6, 1).T[moved(slope)].tolist()
    assert spans == [[0, 3], [1, 3], [2, 4], [3, 5]]


@pytest.mark.parametrize(("top", "taught"), [(True, 5 * 6), (False, 1 + 6 + 4)])
def test_a_graph_without_a_top_teaches_its_arcs_and_its_unattached_words(top, taught):
    entries = (
        WordEntry(),
        WordEntry(top=top),
        WordEntry(),
        WordEntry(),
        WordEntry(unattached=True),
    )
    _, slope = slopes("semdep", Dependencies(entries, frozenset({SemdepArc(1, 0, "ARG1")})))[
        "semdep.arcs"
    ]
    assert (slope[..., 1] != 0).sum() == taught


def test_the_recall_cost_presses_harder_against_missing_a_word_and_changes_nothing_else():
    (labels, plain), (_, costly) = (
        slopes("entities", "cats = PER", recall_cost=cost)["entities"] for cost in (0, 3)
    )
    outside = labels.index("O")
    assert costly[0, outside] < plain[0, outside] - 0.2
    torch.testing.assert_close(costly[1:], plain[1:])
