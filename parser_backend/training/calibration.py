"""Calibrate each head of an exported network, on sentences that it has not seen."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar

from parser_backend.decoding.arrays import Floats, Integers, tempered
from parser_backend.layers.spans.value import OUTSIDE
from parser_backend.model.manifest import TEMPERATURES, graph_path, read_temperatures, write_table
from parser_backend.model.network import Network
from parser_backend.training.answers import NO_ANSWER, pose
from parser_backend.training.examples import Example
from parser_backend.training.export import export_heads
from parser_backend.training.heads import Heads
from parser_backend.training.restoring import restore

_KINDS = ("word_labels", "arcs", "arc_labels")
"""Heads of the other kinds mostly say no, and their decoders have thresholds of their own."""
_RIVALS = 12
"""Only a word's likeliest columns are kept, with the right one."""
_RANGE = (0.5, 3.0)
_MODEL_LABELLED = "entities"
"""This head learned from a model's labels, which have more names in them than people mark."""


def calibrate(folder: Path, dev: Sequence[Example]) -> dict[str, float]:
    """Write the temperatures that make the right answers likeliest, and return them."""
    _balance(folder, _MODEL_LABELLED, dev)
    network = Network(folder)
    heads = {name: head for name, head in network.manifest.heads.items() if head.kind in _KINDS}
    columns = {name: {x: n for n, x in enumerate(head.labels)} for name, head in heads.items()}
    rows: dict[str, list[Floats]] = defaultdict(list)
    unread = [network.vocabulary.cut(example.forms) for example in dev if example.states is None]
    scored = iter(network.score(unread))
    for example in dev:
        states = next(scored).states if example.states is None else example.states
        for name in heads.keys() & example.targets.keys():
            questions = pose([example.targets[name]], [len(example.forms)], columns[name])
            inputs = {"states": states[None]}
            if questions.inputs:
                inputs["parents"] = np.asarray(questions.inputs[0])
            rows[name].append(_contenders(network.run(name, inputs)[0], questions.answers[0]))
    temperatures = {name: best_temperature(np.concatenate(rows[name])) for name in sorted(rows)}
    write_table(folder, TEMPERATURES, {**read_temperatures(folder), **temperatures})
    return temperatures


def _balance(folder: Path, head: str, dev: Sequence[Example]) -> None:
    """Move a head's bias for `O` until it marks as many words as people did."""
    network, measured = Network(folder), [each for each in dev if head in each.targets]
    if head not in network.manifest.heads or not measured:
        return
    description = network.manifest.heads[head]
    outside = description.labels.index(OUTSIDE)
    scored = network.score([network.vocabulary.cut(each.forms) for each in measured])
    rows = np.concatenate([network.run(head, {"states": x.states[None]})[0] for x in scored])
    margins = np.delete(rows, outside, axis=1).max(axis=1) - rows[:, outside]
    unmarked = [label == OUTSIDE for x in measured for label in x.targets[head].labels or ()]
    heads = Heads({head: description}, scored[0].states.shape[1])
    restore(heads.by_name[head], graph_path(folder, head))
    bias = heads.by_name[head].get_parameter("output.bias")
    bias.data[outside] += float(np.quantile(margins, np.mean(unmarked)))
    export_heads(heads, folder)


def best_temperature(scores: Floats) -> float:
    """For rows of scores that each have the right answer first.

    >>> best_temperature(np.log([[0.9, 0.1]] * 3 + [[0.1, 0.9]]))
    2.0
    """
    if not len(scores):
        return 1.0
    best = minimize_scalar(lambda t: -tempered(scores, t)[:, 0].sum(), bounds=_RANGE)
    return round(float(best.x), 2)


def _contenders(scores: Floats, answers: Integers) -> Floats:
    """For each word that has an answer, its score and then those of its strongest rivals."""
    known = answers != NO_ANSWER
    scores, places = scores[known].astype(np.float64), (np.arange(known.sum()), answers[known])
    right = scores[places]
    scores[places] = -np.inf
    rivals = np.pad(np.sort(scores), ((0, 0), (_RIVALS, 0)), constant_values=-np.inf)
    return np.column_stack([right, rivals[:, -_RIVALS:]])
