"""What a page's editors need to know of the layers."""

from collections.abc import Sequence
from dataclasses import dataclass

from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.schemes.scheme import Scheme


@dataclass(frozen=True)
class Choices:
    """A label set, with the meaning of each label that has a known one."""

    labels: dict[str, str]
    closed: bool


@dataclass(frozen=True)
class LayerInfo:
    name: str
    title: str
    pictures: Sequence[str]
    label_sets: dict[str, Choices]
    scheme: Scheme | None


def describe_layer(name: str, conventions: Conventions | None = None) -> LayerInfo:
    layer = get_layer(name)
    own = {key: LabelSet(frozenset(labels)) for key, labels in layer.inventory.items()}
    label_sets = {}
    for key, (labels, closed) in (conventions.label_sets if conventions else own).items():
        meanings = layer.inventory.get(key, {})
        label_sets[key] = Choices(
            {label: meanings.get(label, "") for label in sorted(labels)}, closed
        )
    scheme = conventions.scheme if conventions else None
    return LayerInfo(layer.name, layer.title, layer.pictures, label_sets, scheme)
