"""The scorers' inputs for one sentence, which training shares, and running the scorers on them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, log_softmax, sigmoid
from parser_backend.layers.frames.prediction.elements import (
    SCATTERED,
    Shortlist,
    given_inputs,
    known_span_inputs,
    likely_heads,
    path_inputs,
    role_inputs,
    span_inputs,
)
from parser_backend.layers.frames.prediction.first_pass import LEAST_SHARE, FirstPass, phrase_odds
from parser_backend.layers.frames.prediction.knowledge import Knowledge
from parser_backend.layers.frames.prediction.nulls import filled_roles, role_states
from parser_backend.layers.frames.prediction.targets import (
    SOURCES,
    FrameCandidate,
    Inputs,
    Target,
    bags,
    listed_sense,
    sense_inputs,
    target_inputs,
    unlisted_frame,
    unlisted_roleset,
)
from parser_backend.layers.frames.prediction.valence import Valence
from parser_backend.layers.frames.value import Element, FrameInstance, Inventory
from parser_backend.layers.offsets import Span
from parser_backend.model.lockstep import batched, joined_inputs, parted
from parser_backend.model.manifest import graph_path, read_temperatures
from parser_backend.model.rewriting import PADDING
from parser_backend.model.semantic.heads import (
    Arrays,
    LayerHeads,
    WordLabels,
    WordVectors,
    as_batch,
    pair_inputs,
)
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

TARGETS, SENSES, ELEMENTS, NULLS = "targets", "senses", "elements", "nulls"
VOTES = "votes"
"""The encoder's own choice of senses. Where it has a temperature, it is added to the scorer's."""

_VIEWED_WORDS_AT_ONCE = 800
"""Each target has its own view of all words and spans, so long sentences would need much memory."""
_NEGLIGIBLE = 1e-3
"""A span that is less likely to have any role is kept from the search, which it would only slow."""


class ScorerInputs:
    """Encodes a sentence's targets, all of one inventory. Entries and roles are still indices."""

    def __init__(
        self,
        scores: "Scores",
        syntax: Syntax,
        labels: WordLabels,
        knowledge: Knowledge,
    ) -> None:
        self.syntax = syntax
        self.numbers = np.array([word.number for word in self.syntax.words])
        self._scores, self._labels = scores, labels
        self._repertoire, self._columns = knowledge.repertoire, knowledge.columns
        self._first_passes: dict[Inventory, FirstPass] = {}
        self._spans: Inputs = {}

    def first_pass(self, inventory: Inventory) -> FirstPass:
        if inventory not in self._first_passes:
            columns = self._columns(*FirstPass.labels(self._scores, inventory))
            self._first_passes[inventory] = FirstPass(self._scores, self.syntax, inventory, columns)
        return self._first_passes[inventory]

    @property
    def spans(self) -> Inputs:
        if not self._spans:
            spans = span_inputs(self.syntax)
            firsts, lasts = self.numbers[spans["firsts"]], self.numbers[spans["lasts"]]
            wanted = (spans["shapes"] > 0) & (spans["shapes"] < SCATTERED)
            self._spans = spans | {"phrases": phrase_odds(self._scores, firsts, lasts, wanted)}
        return self._spans

    @cached_property
    def _pairs(self) -> Arrays:
        return pair_inputs(self.syntax, self._labels, np.arange(len(self.numbers)))

    def targets(self, targets: Sequence[Target]) -> Inputs:
        votes = self.first_pass(targets[0].inventory).targets(targets)
        return target_inputs(targets) | {"votes": votes}

    def senses(self, targets: Sequence[Target], vectors: WordVectors) -> Inputs:
        votes = self.first_pass(targets[0].inventory).senses(targets)
        return sense_inputs(targets, self.syntax, vectors) | {"votes": votes}

    def elements(
        self, targets: Sequence[Target], entries: Sequence[int], valence: Valence
    ) -> Inputs:
        inputs = self._roles(targets, entries, valence) | path_inputs(targets, self._pairs)
        near = likely_heads(inputs["paths"], self.syntax)
        return inputs | self.first_pass(targets[0].inventory).roles(targets, entries, near)

    def nulls(
        self,
        targets: Sequence[Target],
        entries: Sequence[int],
        valence: Valence,
        instances: Sequence[FrameInstance],
    ) -> Inputs:
        pairs = zip(entries, map(filled_roles, instances), strict=True)
        states = _by_role([role_states(self._repertoire, *pair) for pair in pairs])
        return self._roles(targets, entries, valence) | {"states": states}

    def _roles(self, targets: Sequence[Target], entries: Sequence[int], valence: Valence) -> Inputs:
        lemmas = (target.headword.lemma for target in targets)
        return role_inputs(entries, list(map(self._repertoire.role_set, entries))) | {
            "bags": np.ascontiguousarray(bags(targets, self.syntax)[:, :2]),
            "valence": _by_role(list(map(valence.features, entries, lemmas))),
        }


def _by_role(tables: Sequence[NDArray[np.float32]]) -> NDArray[np.float32]:
    stack = np.zeros((len(tables), max(*map(len, tables), 1), tables[0].shape[1]), np.float32)
    for padded, table in zip(stack, tables, strict=True):
        padded[: len(table)] = table
    return stack


class FrameNetwork:
    """Runs the scorers on a sentence that has visible words, for one inventory's targets a time."""

    def __init__(self, scores: "Scores", sentence: Sentence) -> None:
        self._heads = heads = scores.layer_heads("frames")
        self.knowledge = heads.load(Knowledge.read)
        self.syntax, below = scores.syntax(sentence), scores.foundation(sentence)
        self._inputs = ScorerInputs(below, self.syntax, heads.labels, self.knowledge)
        self._context = heads.context(self.syntax)[None]
        self._temperatures = heads.load(read_temperatures)

    def targets(self, targets: Sequence[Target]) -> list[float]:
        """The probability that each candidate is a target."""
        if not targets:
            return []
        [odds] = self._run(TARGETS, targets, self._inputs.targets(targets))
        return list(sigmoid(self._tempered(odds, TARGETS, targets)).tolist())

    def senses(self, targets: Sequence[Target], units: Sequence[str]) -> Iterator[FrameCandidate]:
        """Choose each target's frame. Its unit is blank unless it is given."""
        if not targets:
            return
        inputs = self._inputs.senses(targets, self._heads.vectors)
        scores, queries = self._run(SENSES, targets, inputs)
        votes = self._tempered(np.log(inputs["votes"][..., 0] + LEAST_SHARE), VOTES, targets, inf)
        scores = scores[:, : votes.shape[1]]
        tempered = self._tempered(scores, SENSES, targets) + votes
        for target, unit, listed, query in zip(targets, units, tempered, queries, strict=True):
            if target.listing.units:
                yield listed_sense(target, listed, unit)
            elif target.inventory == "framenet":
                own = log_softmax(self.knowledge.frames @ query)
                both = np.logaddexp(own, self._inputs.first_pass("framenet").all_frames(target))
                yield unlisted_frame(both, self.knowledge.repertoire)
            else:
                yield unlisted_roleset(target)

    def shortlists(
        self,
        targets: Sequence[Target],
        entries: Sequence[int],
        given: Sequence[Sequence[Element]],
        known: Sequence[Element],
    ) -> Iterator[Shortlist]:
        """Score each target's candidate arguments, from its entry and the elements that it has.

        `known` are the given elements of all the sentence's instances.
        """
        if not targets:
            return
        spans, numbers = self._inputs.spans, self._inputs.numbers
        shared = as_batch(spans | known_span_inputs(known, spans, numbers))
        bounds = numbers[np.stack([spans["firsts"], spans["lasts"]], axis=1)]
        at_once = max(_VIEWED_WORDS_AT_ONCE // len(numbers), 1)
        for start in range(0, len(targets), at_once):
            group = slice(start, start + at_once)
            role_sets = list(map(self.knowledge.repertoire.role_set, entries[group]))
            inputs = self._inputs.elements(targets[group], entries[group], self.knowledge.valence)
            inputs |= given_inputs(given[group], role_sets, numbers)
            _, chosen, by_role, by_piece = self._run(ELEMENTS, targets[group], {**inputs, **shared})
            roles = np.exp(log_softmax(self._tempered(by_role, ELEMENTS, targets)))
            likely = roles[..., 0] < 1 - _NEGLIGIBLE
            found = [Span(*ends) for ends in bounds[chosen[likely].astype(int)].tolist()]
            roles, pieces = roles[likely], np.exp(by_piece[likely]).astype(np.float64)
            stop = 0
            for role_set, count in zip(role_sets, likely.sum(axis=1).tolist(), strict=True):
                own, names = slice(stop, stop := stop + count), slice(1, 1 + len(role_set.names))
                yield Shortlist(found[own], role_set, roles[own, names], pieces[own])

    def nulls(
        self, targets: Sequence[Target], entries: Sequence[int], instances: Sequence[FrameInstance]
    ) -> Sequence[Floats]:
        """By instance and role, the probability of no null instantiation and of each kind.

        There are no rows if the model has not learned them.
        """
        if not targets or not self._heads.load(_knows_nulls):
            return []
        role_sets = list(map(self.knowledge.repertoire.role_set, entries))
        inputs = self._inputs.nulls(targets, entries, self.knowledge.valence, instances)
        nulls = [[each for each in instance.elements if each.null] for instance in instances]
        inputs |= given_inputs(nulls, role_sets, self._inputs.numbers)
        [scores] = self._run(NULLS, targets, inputs)
        return list(np.exp(log_softmax(self._tempered(scores, NULLS, targets))))

    def _tempered(
        self, scores: NDArray[Any], name: str, targets: Sequence[Target], default: float = 1
    ) -> Floats:
        temperature = self._temperatures.get(f"{targets[0].inventory}.{name}", default)
        return scores.astype(np.float64) / temperature

    def _run(
        self, scorer: str, targets: Sequence[Target], inputs: Mapping[str, NDArray[Any]]
    ) -> list[NDArray[np.float32]]:
        request = len(targets), {**inputs, "context": self._context}
        return batched(_score, request, self._heads, scorer, targets[0].inventory)


def _score(
    heads: LayerHeads, scorer: str, inventory: Inventory, requests: Sequence[tuple[int, Arrays]]
) -> list[list[NDArray[np.float32]]]:
    """Run a scorer on several sentences, each with its number of targets."""
    counts, knowledge = [count for count, _ in requests], heads.load(Knowledge.read)
    inputs = joined_inputs([arrays for _, arrays in requests])
    for name, table in ("entries", knowledge.entries), ("roles", knowledge.roles):
        if name in inputs:
            inputs[name] = table.at(inputs[name])
    lengths = np.array([arrays["context"].shape[1] for _, arrays in requests], dtype=np.int64)
    inputs["owners"] = owners = np.arange(len(counts), dtype=np.int64).repeat(counts)
    inputs["sources"] = np.full_like(owners, SOURCES.index(inventory))
    inputs[PADDING] = (lengths.max() - lengths)[owners]
    outputs = (parted(output, counts) for output in heads.run(scorer, inputs))
    return list(map(list, zip(*outputs, strict=True)))


def _knows_nulls(folder: Path) -> bool:
    return graph_path(folder, NULLS).is_file()
