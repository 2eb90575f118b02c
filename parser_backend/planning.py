"""Which stages some layers call for, and the order in which they run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.stages import Stage, Work, is_layer


class Plan:
    """`providers` holds the stages that may be called on, by what they provide.

    A layer that is only required is taken from the item, if the item has it.
    """

    def __init__(self, layers: Sequence[str], providers: Mapping[str, Stage]) -> None:
        self._layers = layers
        self.stages = _in_running_order(_called_for(layers, providers))

    def annotate(self, batch: list[Item]) -> list[Item]:
        """Each item comes back in its place, with a problem for each stage that failed on it."""
        works = [Work(item, self._brought(item)) for item in batch]
        wants = [self._wants(work) for work in works]
        for stage in self.stages:
            ready = [
                work
                for work, wanted in zip(works, wants, strict=True)
                if stage.provides in wanted and stage.requires.issubset(work.provided)
            ]
            if ready:
                stage.prepare()
                stage.run(ready)
        for work in works:
            for layer in filter(work.provided.__contains__, self._layers):
                work.item = _with_prediction(work.item, work.provided[layer])
        return [work.item for work in works]

    def _brought(self, item: Item) -> dict[str, Any]:
        readable = (annotation for annotation in item.annotations if annotation.value is not None)
        return {a.layer: a for a in readable if a.layer not in self._layers}

    def _wants(self, work: Work) -> set[str]:
        wanted = set(self._layers)
        for stage in reversed(self.stages):
            if stage.provides in wanted:
                wanted |= stage.requires.difference(work.provided)
        return wanted


@dataclass
class _Lacking(Stage):
    """Stands for a layer that `name` requires, and that each item has to bring."""

    name: str
    provides: str

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        cause = f"`{self.name}` requires it, but the sentence lacks it and no model predicts it"
        return [InputError(cause)] * len(batch)


def _called_for(layers: Sequence[str], providers: Mapping[str, Stage]) -> dict[str, Stage]:
    chosen = {layer: providers[layer] for layer in layers}
    unexamined = list(chosen.values())
    while unexamined:
        stage = unexamined.pop()
        for need in sorted(stage.requires.difference(chosen)):
            if need not in providers and not is_layer(need):
                advice = "add the plug-in that does"
                raise InputError(
                    f"`{stage.name}` requires `{need}`, which nothing provides: {advice}"
                )
            chosen[need] = providers.get(need) or _Lacking(stage.name, need)
            unexamined.append(chosen[need])
    return chosen


def _in_running_order(stages: Mapping[str, Stage]) -> list[Stage]:
    needs = {name: sorted(stage.requires) for name, stage in stages.items()}
    try:
        return [stages[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        links = (
            f"`{stages[later].name}` requires `{earlier}` from `{stages[earlier].name}`"
            for earlier, later in pairwise(error.args[1])
        )
        raise InputError(f"these stages wait for each other: {'; '.join(links)}") from error


def _with_prediction(item: Item, new: Annotation) -> Item:
    old = item.annotation(new.layer)
    if old and old is not new and old.value is not None and new.value is not None:
        value = get_layer(new.layer).inherit(new.value, old.value)
        new = new if value == new.value else replace(new, value=value, text=None)
    return item.with_annotation(new)
