"""The three stages in turn, each of which leaves what a person has said as it is."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.prediction.elements import Shortlist, with_elements
from parser_backend.layers.frames.prediction.scorer import Scorer
from parser_backend.layers.frames.prediction.targets import (
    Target,
    choose_targets,
    places_of,
    possible_targets,
)
from parser_backend.layers.frames.value import (
    INVENTORIES,
    Element,
    Frames,
    Instance,
    Inventory,
    inventory_of,
    position,
)
from parser_backend.layers.phrasing.runs import spans_of
from parser_backend.memory import Recollection
from parser_backend.model.guesses import DeferredGuesses, Odds, guess
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model import Scores


@dataclass
class _Growing:
    """An instance on its way through the stages, with the scores behind what they added."""

    instance: Instance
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
    """All that `fixed` says, and what the model adds to it in these inventories.

    An instance whose frame is blank is a target that gets a frame from the first inventory.
    """
    fixed, syntax = fixed or Frames(), scores.syntax(sentence)
    if not syntax.words:
        return Prediction(fixed, {})
    scorer = Scorer(scores.layer_heads("frames"), syntax)
    kept, growing = [], []
    for instance in fixed.instances:
        inventory = instance.inventory if instance.frame else inventories[0]
        if inventory in inventories and (places := places_of(instance, syntax)):
            target = Target.given(places, syntax, scorer.knowledge.dictionaries[inventory])
            growing.append(_Growing(instance, target, given=instance.elements))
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
    scorer: Scorer, inventories: Iterable[Inventory], given: Sequence[Target]
) -> Iterator[_Growing]:
    syntax, dictionaries = scorer.syntax, scorer.knowledge.dictionaries
    possible = [t for name in inventories for t in possible_targets(syntax, dictionaries[name])]
    for target, probability in choose_targets(possible, scorer.targets(possible), given):
        words = spans_of(syntax.words[place].number for place in target.places)
        yield _Growing(Instance(words, ""), target, probability)


def _add_frames(scorer: Scorer, growing: Sequence[_Growing]) -> None:
    found = scorer.senses([g.target for g in growing], [g.instance.unit for g in growing])
    for each, sense in zip(growing, found, strict=True):
        unit = each.instance.unit or sense.unit
        each.instance = replace(each.instance, frame=sense.frame, unit=unit)
        each.frames = sense.odds


def _offer(recalled: Recollection, scorer: Scorer, growing: list[_Growing]) -> None:
    """A frame that the project has given these words, and that the model would not think of.

    It is chosen if it is their usual one, and is otherwise an alternative.
    """
    instance = Instance(spans_of(recalled.words), recalled.label)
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
        growing.append(_Growing(instance, target, frames=odds))


def _add_elements(scorer: Scorer, growing: Sequence[_Growing]) -> None:
    entries = [scorer.knowledge.repertoire.pattern(each.instance.frame) for each in growing]
    known = [
        (each, entry) for each, entry in zip(growing, entries, strict=True) if entry is not None
    ]
    shortlists = scorer.shortlists(
        [each.target for each, _ in known], [entry for _, entry in known]
    )
    for (each, _), shortlist in zip(known, shortlists, strict=True):
        each.instance, each.shortlist = with_elements(each.instance, shortlist), shortlist


def _guesses(growing: Sequence[_Growing]) -> dict[str, Guess]:
    """A frame's probability includes that of its target, and a role's that of its span."""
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
