"""Projection: carrying a sentence's annotations onto its translation, as predictions."""

from collections.abc import Collection

from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.ud.value import word_tree
from parser_backend.links import Links, Translation, WordTree
from parser_backend.pipeline.parser import Parser

PROJECTION = "projection"
"""The author of projected annotations."""


def can_be_projected(layer: str) -> bool:
    return get_layer(layer).projector() is not None


def target_tree(item: Item, parser: Parser, language: str) -> WordTree:
    """Give an item's own tree, or else the parser's. If parsing fails, each word is a root."""
    if tree := word_tree(item.annotation("ud")):
        return tree
    [parsed] = parser.annotate([Item(item.sentence)], ["ud"], language=language)
    return word_tree(parsed.annotation("ud")) or WordTree.flat(len(item.sentence.words))


def project_annotation(annotation: Annotation, translation: Translation) -> Annotation | None:
    """Project one annotation. None if it is unreadable, or its layer cannot be projected."""
    projector = get_layer(annotation.layer).projector()
    if projector is None or annotation.value is None:
        return None
    found = projector.project(annotation.value, translation, annotation.guesses)
    return Annotation(
        annotation.layer, found.value, author=PROJECTION, predicted=True, guesses=found.guesses
    )


def project_item(
    source: Item, target: Item, links: Links, tree: WordTree, layers: Collection[str] | None = None
) -> Item:
    """Add the source's annotations to the target. What people have annotated there stays."""
    translation = Translation(source.sentence, target.sentence, links, tree)
    for layer, annotation in {each.layer: each for each in source.annotations}.items():
        is_wanted = (layers is None or layer in layers) and not has_own_work(target, layer)
        if is_wanted and (projected := project_annotation(annotation, translation)):
            target = target.with_annotation(projected)
    return target


def has_own_work(item: Item, layer: str) -> bool:
    """Whether a person's annotation says anything. A blank column is read as an empty one."""
    empty = get_layer(layer).empty(item.sentence)
    return any(a.layer == layer and not a.predicted and a.value != empty for a in item.annotations)
