"""The heads that one layer trains, with their targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from parser_backend.item import Item
from parser_backend.model.manifest import HeadDescription
from parser_backend.training.adapting.study import Study, annotated
from parser_backend.training.adapting.tutors import tutor_of
from parser_backend.training.adapting.tutors.base import Descriptions, Tutor
from parser_backend.training.data.example import Example, Target, describe_heads

Targets = Mapping[str, Target]


@dataclass(frozen=True)
class Syllabus:
    tutor: Tutor
    heads: Descriptions
    origins: Mapping[str, str]
    """For each head that does not start from nothing, the known one whose weights it gets."""
    train: Sequence[Targets]
    dev: Sequence[Targets]
    """Both have an entry for each sentence of the study, which may be empty."""

    @classmethod
    def of(cls, layer: str, study: Study, known: Descriptions) -> Self | None:
        """None if the layer's annotations say nothing."""
        tutor = tutor_of(layer)(layer, annotated(study.train, layer), known, study.plan)
        train = [_targets(tutor, item) for item in study.train]
        if not any(train):
            return None
        elders = {head: elder for head, elder in tutor.elders().items() if elder in known}
        origins = elders | {head: head for head in known}
        heads = {head: known[origin] for head, origin in origins.items()}
        for head, required in tutor.required().items():
            heads[head] = _joined(heads.get(head, required), required)
        heads = describe_heads((Example((), targets) for targets in train), heads)
        taught = {head for targets in train for head in targets}
        heads = {name: x for name, x in heads.items() if name in taught or x != known.get(name)}
        dev = [{h: t for h, t in _targets(tutor, x).items() if h in heads} for x in study.dev]
        return cls(tutor, heads, {h: origins[h] for h in heads if h in origins}, train, dev)


def _targets(tutor: Tutor, item: Item) -> Targets:
    found = (tutor.targets(value, sentence) for sentence, value in annotated([item], tutor.layer))
    return {
        head: target for each in found for head, target in each.items() if _says_anything(target)
    }


def _says_anything(target: Target) -> bool:
    if target.kind == "graph_arcs":
        return bool(target.arcs) or not target.unknown
    answers = target.parents if target.labels is None else target.labels
    return bool(target.among or target.forests) or any(x is not None for x in answers or ())


def _joined(known: HeadDescription, required: HeadDescription) -> HeadDescription:
    return replace(known, labels=tuple(dict.fromkeys([*known.labels, *required.labels])))
