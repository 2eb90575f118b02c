"""Predicting targets, frames, elements and nulls in turn, around what a person has set."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from parser_backend.guidance import Decision, RecalledPhrase
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.prediction.elements import Shortlist, with_elements
from parser_backend.layers.frames.prediction.network import FrameNetwork
from parser_backend.layers.frames.prediction.nulls import likely_nulls
from parser_backend.layers.frames.prediction.targets import (
    Target,
    choose_targets,
    places_of,
    possible_targets,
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
from parser_backend.layers.offsets import spans_of
from parser_backend.model.guesses import DeferredGuesses, Odds, guess
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores


@dataclass
class _PartialInstance:
    """A frame instance being predicted, with the scores from each stage."""

    instance: FrameInstance
    target: Target
    probability: float = 1.0
    frames: Odds | None = None
    shortlist: Shortlist | None = None
    nulls: dict[Element, Odds] = field(default_factory=dict)
    """The proposed null instantiations, with the odds of each kind."""
    given: FrameInstance | None = None

    @property
    def given_elements(self) -> tuple[Element, ...]:
        return self.given.elements if self.given else ()


def predict(
    scores: "Scores",
    sentence: Sentence,
    fixed: Frames | None,
    inventories: Sequence[Inventory] = INVENTORIES,
) -> Prediction[Frames]:
    """Predict in these inventories, keeping all of `fixed` and nothing that a person rejected.

    An instance whose frame is blank is a target that gets a frame from the first inventory.
    """
    fixed, syntax = fixed or Frames(), scores.syntax(sentence)
    if not syntax.words:
        return Prediction(fixed, {})
    network, rejected = FrameNetwork(scores, sentence), scores.guidance.rejected
    kept, growing = [], []
    for instance in fixed.instances:
        inventory = instance.inventory if instance.frame else inventories[0]
        if inventory in inventories and (places := places_of(instance, syntax)):
            target = Target.given(places, syntax, network.knowledge.dictionaries[inventory])
            growing.append(_PartialInstance(instance, target, given=instance))
        else:
            kept.append(instance)
    for inventory in inventories:
        growing += _new_targets(network, inventory, [each.target for each in growing])
        _add_frames(network, _of(inventory, growing))
    for each in scores.guidance.memory.recall(sentence.words):
        if inventory_of(each.label) in inventories:
            _offer(each, network, growing)
    _drop_rejected(growing, rejected)
    known = [element for instance in fixed.instances for element in instance.elements]
    for inventory in inventories:
        _add_elements(network, _of(inventory, growing), known)
    _drop_rejected(growing, rejected)
    _add_nulls(network, _of("framenet", growing))
    _drop_rejected(growing, rejected)
    value = Frames((*(each.instance for each in growing), *kept))
    return Prediction(value, DeferredGuesses(partial(_guesses, growing)))


def _of(inventory: Inventory, growing: Sequence[_PartialInstance]) -> list[_PartialInstance]:
    return [each for each in growing if each.target.inventory == inventory]


def _new_targets(
    network: FrameNetwork, inventory: Inventory, given: Sequence[Target]
) -> Iterator[_PartialInstance]:
    syntax = network.syntax
    possible = possible_targets(syntax, network.knowledge.dictionaries[inventory])
    for target, probability in choose_targets(possible, network.targets(possible), given):
        words = spans_of(syntax.words[place].number for place in target.places)
        yield _PartialInstance(FrameInstance(words, ""), target, probability)


def _add_frames(network: FrameNetwork, growing: Sequence[_PartialInstance]) -> None:
    bare = [each for each in growing if not each.instance.frame]
    found = network.senses([each.target for each in bare], [each.instance.unit for each in bare])
    for each, sense in zip(bare, found, strict=True):
        unit = each.instance.unit or sense.unit
        each.instance = FrameInstance(
            each.instance.target, sense.frame, unit, each.instance.elements
        )
        each.frames = sense.odds


def _offer(
    recalled: RecalledPhrase, network: FrameNetwork, growing: list[_PartialInstance]
) -> None:
    """Add a frame that the project has given these words, and that the model does not list.

    It is chosen if it is their usual one, and is otherwise an alternative.
    """
    instance = FrameInstance(spans_of(recalled.words), recalled.label)
    if not (places := places_of(instance, network.syntax)):
        return
    target = Target.at(places, network.syntax, network.knowledge.dictionaries[instance.inventory])
    if network.knowledge.repertoire.number(recalled.label) in target.listing.entries:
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


def _with_entries(
    network: FrameNetwork, growing: Sequence[_PartialInstance]
) -> tuple[list[_PartialInstance], list[Target], list[int]]:
    """Pick the instances whose roles the model knows, with their targets and entries."""
    entries = [network.knowledge.repertoire.pattern(each.instance.frame) for each in growing]
    known = [each for each, entry in zip(growing, entries, strict=True) if entry is not None]
    return known, [each.target for each in known], [x for x in entries if x is not None]


def _add_elements(
    network: FrameNetwork, growing: Sequence[_PartialInstance], known: Sequence[Element]
) -> None:
    growing, targets, entries = _with_entries(network, growing)
    given = [each.given_elements for each in growing]
    shortlists = network.shortlists(targets, entries, given, known)
    for each, shortlist in zip(growing, shortlists, strict=True):
        each.instance, each.shortlist = with_elements(each.instance, shortlist), shortlist


def _add_nulls(network: FrameNetwork, growing: Sequence[_PartialInstance]) -> None:
    growing, targets, entries = _with_entries(network, growing)
    scored = network.nulls(targets, entries, [each.instance for each in growing])
    for each, probabilities in zip(growing, scored, strict=False):
        assert each.shortlist
        if nulls := dict(likely_nulls(each.instance, each.shortlist, probabilities)):
            each.instance = replace(each.instance, elements=(*each.instance.elements, *nulls))
            each.nulls = nulls


def _identified(growing: Sequence[_PartialInstance]) -> Iterator[tuple[str, _PartialInstance]]:
    growing = sorted(growing, key=lambda each: position(each.instance))
    nodes = ids.identified(Frames(tuple(each.instance for each in growing)))
    return zip(nodes, growing, strict=True)


def _drop_rejected(growing: list[_PartialInstance], rejected: Collection[Decision]) -> None:
    """Drop the targets and the elements that a person removed, unless they are given."""
    if not rejected:
        return
    removed, kept = {name for name, _ in rejected}, []
    for node, each in _identified(growing):
        if each.given or ids.frame_slot(node) not in removed:
            elements = (
                element
                for element, _, _, role_slot in ids.links(node, each.instance)
                if element in each.given_elements or (role_slot, element.role) not in rejected
            )
            each.instance = replace(each.instance, elements=tuple(elements))
            kept.append(each)
    growing[:] = kept


def _guesses(growing: Sequence[_PartialInstance]) -> dict[str, Guess]:
    """Give confidences by slot. A frame's includes its target's, and a role's its span's."""
    found = {}
    for node, each in _identified(growing):
        if each.frames is not None:
            odds = {frame: each.probability * share for frame, share in each.frames.items()}
            found[ids.frame_slot(node)] = guess(odds, each.instance.frame)
        for link in ids.links(node, each.instance):
            element = link.element
            if not each.shortlist or element in each.given_elements:
                continue
            if element.null:
                found[link.null_slot] = guess(each.nulls[element], element.null)
                odds = {element.role: sum(each.nulls[element].values())}
            else:
                odds = each.shortlist.odds(element)
            found[link.head_slot] = guess({node: min(sum(odds.values()), 1)}, node)
            found[link.role_slot] = guess(odds, element.role)
    return found
