"""Choices among the layers' options, each named by its layer and itself: `frames.inventory`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import InputError, unknown_name

LETTERS = "tokens.letters"
"""The one option that is no layer's: the marks that a language spells with, such as `'`."""

_MOST_LETTERS = 40


def letters_of(options: Mapping[str, str]) -> str:
    return "".join(options.get(LETTERS, "").split())


def check_options(chosen: Mapping[str, str]) -> None:
    """Raises InputError for an option or a choice that does not exist."""
    for key, choice in chosen.items():
        if key == LETTERS:
            if len(choice) > _MOST_LETTERS or not choice.isprintable():
                advice = f"list up to {_MOST_LETTERS} characters, such as an apostrophe"
                raise InputError(f"these cannot be the further letters: {advice}", field=LETTERS)
            continue
        layer, _, name = key.partition(".")
        options = get_layer(layer).options
        if name not in options:
            raise unknown_name(f"option of the layer `{layer}`", name, options)
        if choice not in options[name]:
            raise unknown_name(name, choice, options[name])


def fitting_options(items: Iterable[Item]) -> dict[str, str]:
    """For each option of the items' layers, the first choice that keeps all they hold."""
    readable = [a for item in items for a in item.annotations if a.value is not None]
    chosen: dict[str, str] = {}
    for layer in map(get_layer, {annotation.layer for annotation in readable}):
        values = [annotation.value for annotation in readable if annotation.layer == layer.name]
        for name, choices in layer.options.items():
            for choice in reversed(list(choices)):
                conventions = Conventions(options={f"{layer.name}.{name}": choice})
                if all(layer.predictor().narrow(value, conventions) == value for value in values):
                    chosen.update(conventions.options)
    return chosen


def narrowed(item: Item, options: Mapping[str, str]) -> Item:
    """Drop from an item's predictions what the options do not ask for."""

    def narrow(annotation: Annotation) -> Annotation:
        layer = get_layer(annotation.layer)
        if not annotation.predicted or annotation.value is None or not layer.options:
            return annotation
        value = layer.predictor().narrow(annotation.value, Conventions(options=options))
        return (
            annotation if value == annotation.value else replace(annotation, value=value, text=None)
        )

    return replace(item, annotations=tuple(map(narrow, item.annotations)))
