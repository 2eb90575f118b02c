"""The three heads, run on one sentence."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.frames.prediction import senses
from parser_backend.layers.frames.prediction.elements import Shortlist
from parser_backend.layers.frames.prediction.knowledge import Knowledge
from parser_backend.layers.frames.prediction.senses import Sense
from parser_backend.layers.frames.prediction.spans import role_inputs, span_inputs, view_inputs
from parser_backend.layers.frames.prediction.targets import Target, source_inputs, target_inputs
from parser_backend.layers.phrasing.runs import Span
from parser_backend.model.semantic.heads import LayerHeads
from parser_backend.model.semantic.inputs import Arrays, as_batch
from parser_backend.model.semantic.syntax import Syntax

TARGETS, SENSES, ELEMENTS = "targets", "senses", "elements"

_VIEWED_WORDS_AT_ONCE = 800
"""Each target has its own view of all words and spans, so long sentences would need much memory."""


class Scorer:
    """For a sentence that has visible words."""

    def __init__(self, heads: LayerHeads, syntax: Syntax) -> None:
        self.knowledge = heads.load(Knowledge.read)
        self.syntax = syntax
        self._heads = heads
        self._context = heads.context(syntax)[None]

    def targets(self, targets: Sequence[Target]) -> list[float]:
        """The probability that each is one."""
        if not targets:
            return []
        [odds] = self._run(TARGETS, source_inputs(targets) | target_inputs(targets))
        return list((1 / (1 + np.exp(-odds.astype(np.float64)))).tolist())

    def senses(self, targets: Sequence[Target], units: Sequence[str]) -> Iterator[Sense]:
        """A target's unit is blank unless it is given."""
        if not targets:
            return
        repertoire = self.knowledge.repertoire
        inputs = source_inputs(targets) | senses.sense_inputs(
            targets, self.syntax, self._heads.vectors
        )
        inputs["entries"] = self.knowledge.entries.at(inputs["entries"])
        for target, unit, listed, query in zip(
            targets, units, *self._run(SENSES, inputs), strict=True
        ):
            if target.listing.units:
                yield senses.listed_sense(target, listed, repertoire, unit)
            elif target.inventory == "framenet":
                yield senses.unlisted_frame(self.knowledge.frames @ query, repertoire)
            else:
                yield senses.unlisted_roleset(target)

    def shortlists(self, targets: Sequence[Target], entries: Sequence[int]) -> Iterator[Shortlist]:
        """For each target, given the entry that it evokes."""
        if not targets:
            return
        spans = span_inputs(self.syntax)
        numbers = np.array([word.number for word in self.syntax.words])
        bounds = numbers[np.stack([spans["firsts"], spans["lasts"]], axis=1)]
        span_at = cache(lambda row: Span(*bounds[row].tolist()))
        role_sets = [self.knowledge.repertoire.role_set(entry) for entry in entries]
        inputs = source_inputs(targets) | view_inputs(targets, self.syntax, self._heads.labels)
        inputs |= role_inputs(entries, role_sets)
        at_once = max(_VIEWED_WORDS_AT_ONCE // len(numbers), 1)
        for start in range(0, len(targets), at_once):
            group = slice(start, start + at_once)
            some = {name: array[group] for name, array in inputs.items()}
            some["entries"] = self.knowledge.entries.at(some["entries"])
            some["roles"] = self.knowledge.roles.at(some["roles"])
            _, chosen, by_role, by_piece = self._run(ELEMENTS, {**some, **as_batch(spans)})
            roles, pieces = (
                np.exp(each).astype(np.float64) for each in (by_role[..., 1:], by_piece)
            )
            shortlisted = chosen.astype(int).tolist()
            for number, role_set in enumerate(role_sets[group]):
                yield Shortlist(
                    [span_at(row) for row in shortlisted[number]],
                    role_set,
                    roles[number, :, : len(role_set.names)],
                    pieces[number],
                )

    def _run(self, head: str, inputs: Arrays) -> list[NDArray[np.float32]]:
        owners = np.zeros_like(inputs["sources"])
        return self._heads.run(head, {"context": self._context, "owners": owners, **inputs})
