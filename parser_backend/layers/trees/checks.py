"""What is not allowed, unlikely or unfinished in a tree."""

from collections.abc import Iterator, Sequence

from parser_backend.graph import ROOT, word_id
from parser_backend.layers.base import Conventions
from parser_backend.layers.trees.ids import LABEL, TAG, leaf_ids, phrase_ids
from parser_backend.layers.trees.inventory import CATEGORIES
from parser_backend.layers.trees.labels import category, functions, indices
from parser_backend.layers.trees.spelling import NO_TAG, spell
from parser_backend.layers.trees.value import Tree
from parser_backend.problem import Problem


def check(tree: Tree, words: Sequence[str], conventions: Conventions) -> Iterator[Problem]:
    yield from _check_labels(tree, conventions)
    yield from _check_tags(tree, words, conventions)
    yield from _check_traces(tree)
    if not tree.is_whole:
        yield Problem("warning", "no phrase holds the whole sentence yet")


def _check_labels(tree: Tree, conventions: Conventions) -> Iterator[Problem]:
    for node, phrase in zip(phrase_ids(tree), tree.phrases, strict=True):
        if node == ROOT:
            continue
        if phrase.is_wrapper:
            message = f"`{phrase.label}` belongs around the whole tree, and nowhere else"
            yield Problem("warning", message, None, (node,), LABEL)
        parts = [("category", category(phrase.label))]
        parts += (("function", function) for function in functions(phrase.label))
        for label_set, part in parts:
            if conventions.forbids(label_set, part):
                message = f"`{part}` is not a {label_set} of this corpus"
                yield Problem("error", message, None, (node,), LABEL)


def _check_tags(tree: Tree, words: Sequence[str], conventions: Conventions) -> Iterator[Problem]:
    known = conventions.label_sets[TAG].labels if TAG in conventions.label_sets else ()
    for word, tag in enumerate(tree.tags):
        if tag and conventions.forbids(TAG, tag):
            message = f"`{tag}` is not a tag of this corpus"
            yield Problem("error", message, None, (word_id(word),), TAG)
        elif category(tag) in CATEGORIES and tag not in known:
            phrase = f"({tag} ({NO_TAG} {spell(words[word])}))"
            message = f"`{tag}` is this word's tag: for a phrase of one word, write `{phrase}`"
            yield Problem("warning", message, None, (word_id(word),), TAG)
    if untagged := tuple(word_id(word) for word, tag in enumerate(tree.tags) if not tag):
        count = "1 word has" if len(untagged) == 1 else f"{len(untagged)} words have"
        yield Problem("warning", f"{count} no tag yet", nodes=untagged)


def _check_traces(tree: Tree) -> Iterator[Problem]:
    antecedents = {index for phrase in tree.phrases for index in indices(phrase.label)}
    for node, leaf in zip(leaf_ids(tree), tree.leaves, strict=True):
        for index in set(indices(leaf.empty)) - antecedents:
            message = f"`{leaf.empty}` points to nothing: no phrase's label ends in `-{index}`"
            yield Problem("warning", message, nodes=(node,))
