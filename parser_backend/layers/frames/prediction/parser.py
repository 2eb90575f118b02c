"""Predicting targets, frames and elements in turn, around what a person has set."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, Self, TypeVar
from zipfile import BadZipFile

import msgspec
import numpy as np
from numpy.typing import NDArray

from parser_backend.guidance import RecalledPhrase
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.inventory import FOLDER, bundled_lexicons
from parser_backend.layers.frames.prediction.elements import (
    Shortlist,
    role_inputs,
    span_inputs,
    view_inputs,
    with_elements,
)
from parser_backend.layers.frames.prediction.lexicon import Dictionary, Repertoire, Usage, Use
from parser_backend.layers.frames.prediction.targets import (
    FrameCandidate,
    Target,
    choose_targets,
    listed_sense,
    places_of,
    possible_targets,
    sense_inputs,
    source_inputs,
    target_inputs,
    unlisted_frame,
    unlisted_roleset,
)
from parser_backend.layers.frames.value import (
    INVENTORIES,
    Element,
    FrameInstance,
    Frames,
    Inventory,
    inventory_of,
    position,
)
from parser_backend.layers.offsets import Span, spans_of
from parser_backend.lexicons.base import Lexicon
from parser_backend.model.guesses import DeferredGuesses, Odds, guess
from parser_backend.model.manifest import read_table, write_table
from parser_backend.model.semantic.heads import Arrays, LayerHeads, as_batch
from parser_backend.model.semantic.syntax import Integers, Syntax
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

# The files that the model's folder `frames` holds beside its heads.


_VECTORS, _USAGE, _COUNTS = "meanings.npz", "usage", "counts"

T = TypeVar("T")


class Vectors(NamedTuple):
    """A table in 8 bits, with a scale for each row."""

    steps: NDArray[np.int8]
    scales: NDArray[np.float32]

    @classmethod
    def pack(cls, table: NDArray[np.float32]) -> Self:
        scales = np.maximum(np.abs(table).max(axis=1, keepdims=True), 1e-12) / 127
        return cls((table / scales).round().astype(np.int8), scales)

    def at(self, numbers: Integers) -> NDArray[np.float32]:
        return self.steps[numbers].astype(np.float32) * self.scales[numbers]


@dataclass(frozen=True)
class Knowledge:
    """The frames model's lexicons, usage counts, and vectors of entries and roles."""

    repertoire: Repertoire
    usage: Mapping[Inventory, Usage]
    entries: Vectors
    roles: Vectors

    @classmethod
    def read(cls, folder: Path) -> Self:
        usage = read_table(folder, _USAGE, dict[Inventory, dict[str, dict[str, Use]]])
        tables = _load(folder / _VECTORS, _arrays)
        return cls(Repertoire(_lexicons(folder)), usage, Vectors(*tables[:2]), Vectors(*tables[2:]))

    def write(self, folder: Path) -> None:
        """Save the tables, and the lexicons without definitions.

        The lexicons and the counts also serve the editor.
        """
        for name, lexicon in self.repertoire.lexicons.items():
            (folder / f"{name}.lexicon").write_bytes(_without_prose(lexicon).pack())
        np.savez_compressed(folder / _VECTORS, *self.entries, *self.roles)
        write_table(folder, _USAGE, self.usage)
        write_table(folder, _COUNTS, {name: _counts(usage) for name, usage in self.usage.items()})

    @cached_property
    def dictionaries(self) -> Mapping[Inventory, Dictionary]:
        return {name: Dictionary(self.repertoire, name, self.usage[name]) for name in INVENTORIES}

    @cached_property
    def frames(self) -> NDArray[np.float32]:
        """The vectors of all FrameNet's frames."""
        return self.entries.at(np.array(self.repertoire.frames))


def _load(path: Path, read: Callable[[BinaryIO], T]) -> T:
    try:
        with path.open("rb") as file:
            return read(file)
    except (OSError, EOFError, ValueError, BadZipFile, zlib.error, msgspec.DecodeError) as error:
        raise InputError(f"{path} cannot be loaded: {error}") from error


def _lexicons(folder: Path) -> Mapping[Inventory, Lexicon]:
    """Load a model's lexicons. The bundled ones are shared with the editor, to save memory."""
    shared = bundled_lexicons() if folder == FOLDER else {}
    return {
        name: shared.get(name) or _load(folder / f"{name}.lexicon", _lexicon)
        for name in INVENTORIES
    }


def _lexicon(file: BinaryIO) -> Lexicon:
    return Lexicon.unpack(file.read())


def _arrays(file: BinaryIO) -> list[NDArray[Any]]:
    return list(np.load(file).values())


def _without_prose(lexicon: Lexicon) -> Lexicon:
    entries = (
        entry._replace(
            gloss="",
            roles=tuple(role._replace(description="") for role in entry.roles),
            senses=tuple(sense._replace(definition="") for sense in entry.senses),
        )
        for entry in lexicon.entries.values()
    )
    return Lexicon(lexicon.name, lexicon.source, entries, relations=lexicon.relations)


def _counts(usage: Usage) -> dict[str, Mapping[str, int]]:
    totals = {lemma: Use.total(uses.values()).evoked for lemma, uses in usage.items()}
    return {lemma: evoked for lemma, evoked in totals.items() if evoked}


# The three heads, run on one sentence.


TARGETS, SENSES, ELEMENTS = "targets", "senses", "elements"

_VIEWED_WORDS_AT_ONCE = 800
"""Each target has its own view of all words and spans, so long sentences would need much memory."""


class FrameHeads:
    """Runs the frames heads on a sentence that has visible words."""

    def __init__(self, heads: LayerHeads, syntax: Syntax) -> None:
        self.knowledge = heads.load(Knowledge.read)
        self.syntax = syntax
        self._heads = heads
        self._context = heads.context(syntax)[None]

    def targets(self, targets: Sequence[Target]) -> list[float]:
        """The probability that each candidate is a target."""
        if not targets:
            return []
        [odds] = self._run(TARGETS, source_inputs(targets) | target_inputs(targets))
        return list((1 / (1 + np.exp(-odds.astype(np.float64)))).tolist())

    def senses(self, targets: Sequence[Target], units: Sequence[str]) -> Iterator[FrameCandidate]:
        """Choose each target's frame. Its unit is blank unless it is given."""
        if not targets:
            return
        repertoire = self.knowledge.repertoire
        inputs = source_inputs(targets) | sense_inputs(targets, self.syntax, self._heads.vectors)
        inputs["entries"] = self.knowledge.entries.at(inputs["entries"])
        for target, unit, listed, query in zip(
            targets, units, *self._run(SENSES, inputs), strict=True
        ):
            if target.listing.units:
                yield listed_sense(target, listed, repertoire, unit)
            elif target.inventory == "framenet":
                yield unlisted_frame(self.knowledge.frames @ query, repertoire)
            else:
                yield unlisted_roleset(target)

    def shortlists(self, targets: Sequence[Target], entries: Sequence[int]) -> Iterator[Shortlist]:
        """Score the candidate arguments of each target, given the entry that it evokes."""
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


@dataclass
class _PartialInstance:
    """A frame instance being predicted, with the scores from each stage."""

    instance: FrameInstance
    target: Target
    probability: float = 1.0
    frames: Odds | None = None
    shortlist: Shortlist | None = None
    given: tuple[Element, ...] = ()


def predict(
    scores: "Scores",
    sentence: Sentence,
    fixed: Frames | None,
    inventories: Sequence[Inventory] = INVENTORIES,
) -> Prediction[Frames]:
    """Predict targets, frames and elements in these inventories, keeping all of `fixed`.

    An instance whose frame is blank is a target that gets a frame from the first inventory.
    """
    fixed, syntax = fixed or Frames(), scores.syntax(sentence)
    if not syntax.words:
        return Prediction(fixed, {})
    scorer = FrameHeads(scores.layer_heads("frames"), syntax)
    kept, growing = [], []
    for instance in fixed.instances:
        inventory = instance.inventory if instance.frame else inventories[0]
        if inventory in inventories and (places := places_of(instance, syntax)):
            target = Target.given(places, syntax, scorer.knowledge.dictionaries[inventory])
            growing.append(_PartialInstance(instance, target, given=instance.elements))
        else:
            kept.append(instance)
    growing += _new_targets(scorer, inventories, [each.target for each in growing])
    _add_frames(scorer, [each for each in growing if not each.instance.frame])
    for each in scores.guidance.memory.recall(sentence.words):
        if inventory_of(each.label) in inventories:
            _offer(each, scorer, growing)
    _add_elements(scorer, growing)
    value = Frames((*(each.instance for each in growing), *kept))
    return Prediction(value, DeferredGuesses(partial(_guesses, growing)))


def _new_targets(
    scorer: FrameHeads, inventories: Iterable[Inventory], given: Sequence[Target]
) -> Iterator[_PartialInstance]:
    syntax, dictionaries = scorer.syntax, scorer.knowledge.dictionaries
    possible = [t for name in inventories for t in possible_targets(syntax, dictionaries[name])]
    for target, probability in choose_targets(possible, scorer.targets(possible), given):
        words = spans_of(syntax.words[place].number for place in target.places)
        yield _PartialInstance(FrameInstance(words, ""), target, probability)


def _add_frames(scorer: FrameHeads, growing: Sequence[_PartialInstance]) -> None:
    found = scorer.senses([g.target for g in growing], [g.instance.unit for g in growing])
    for each, sense in zip(growing, found, strict=True):
        unit = each.instance.unit or sense.unit
        each.instance = replace(each.instance, frame=sense.frame, unit=unit)
        each.frames = sense.odds


def _offer(recalled: RecalledPhrase, scorer: FrameHeads, growing: list[_PartialInstance]) -> None:
    """Add a frame that the project has given these words, and that the model does not list.

    It is chosen if it is their usual one, and is otherwise an alternative.
    """
    instance = FrameInstance(spans_of(recalled.words), recalled.label)
    if not (places := places_of(instance, scorer.syntax)):
        return
    target = Target.at(places, scorer.syntax, scorer.knowledge.dictionaries[instance.inventory])
    if scorer.knowledge.repertoire.number(recalled.label) in target.listing.entries:
        return
    odds = {recalled.label: recalled.share}
    rivals = [
        each
        for each in growing
        if each.target.inventory == target.inventory and set(each.target.places) & set(places)
    ]
    for rival in rivals:
        if rival.frames is None:
            return
        if rival.target.places == places:
            rest = {frame: share * (1 - recalled.share) for frame, share in rival.frames.items()}
            rival.frames = odds = rest | odds
    if recalled.is_usual:
        growing[:] = [each for each in growing if not any(each is rival for rival in rivals)]
        growing.append(_PartialInstance(instance, target, frames=odds))


def _add_elements(scorer: FrameHeads, growing: Sequence[_PartialInstance]) -> None:
    entries = [scorer.knowledge.repertoire.pattern(each.instance.frame) for each in growing]
    known = [
        (each, entry) for each, entry in zip(growing, entries, strict=True) if entry is not None
    ]
    shortlists = scorer.shortlists(
        [each.target for each, _ in known], [entry for _, entry in known]
    )
    for (each, _), shortlist in zip(known, shortlists, strict=True):
        each.instance, each.shortlist = with_elements(each.instance, shortlist), shortlist


def _guesses(growing: Sequence[_PartialInstance]) -> dict[str, Guess]:
    """Give confidences by slot. A frame's includes its target's, and a role's its span's."""
    growing = sorted(growing, key=lambda each: position(each.instance))
    nodes = ids.identified(Frames(tuple(each.instance for each in growing)))
    found = {}
    for node, each in zip(nodes, growing, strict=True):
        if each.frames is not None:
            odds = {frame: each.probability * share for frame, share in each.frames.items()}
            found[ids.frame_slot(node)] = guess(odds, each.instance.frame)
        for link in ids.links(node, each.instance):
            if each.shortlist and link.element not in each.given:
                odds = each.shortlist.odds(link.element)
                found[link.head_slot] = guess({node: min(sum(odds.values()), 1)}, node)
                found[link.role_slot] = guess(odds, link.element.role)
    return found
