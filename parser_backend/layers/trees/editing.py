"""Edits of a tree, what each one decides, and carrying a tree over a change of tokens.

| Action | Nodes | Key | Value |
|---|---|---|---|
| `wrap` | words or other nodes | `replace`, to remove phrases that it would cross | the label |
| `unwrap` | phrase | | |
| `attach` | any node, its parent to be | | |
| `set` | phrase or empty element | `label` | the label, or the element |
| `set` | word | `tag` | the tag, or nothing to clear it |
| `add-empty` | its sister to be | `before` or `after` | the element, such as `*T*-1` |
| `remove-empty` | empty element | | |

`wrap` takes all from the first of its nodes to the last, and goes around phrases on the same words.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from parser_backend.graph import ROOT, slot, word_number
from parser_backend.guidance import EditIntent
from parser_backend.layers.base import Carried, Edit
from parser_backend.layers.trees.notation import NO_TAG, spell
from parser_backend.layers.trees.value import (
    EMPTY_TAG,
    INDEX,
    LABEL,
    PARENT,
    TAG,
    Bracket,
    Leaf,
    Tree,
    graph,
    indices,
    leaf_ids,
    phrase_ids,
)
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation

_SIDES = ("before", "after")


class _Part(NamedTuple):
    """A node's leaves, and its number among the phrases if it is one."""

    start: int
    stop: int
    phrase: int | None = None

    def lies_in(self, tree: Tree, number: int) -> bool:
        """Whether the phrase of this number is above it."""
        start, stop = tree.phrases[number].span
        opens_earlier = self.phrase is None or number < self.phrase
        return opens_earlier and start <= self.start and self.stop <= stop


def apply(tree: Tree, edit: Edit) -> Tree:
    if edit.action not in _ACTIONS:
        raise unknown_name("edit of trees", edit.action, _ACTIONS)
    if edit.action == "attach" and len(edit.nodes) != 2:
        raise InputError("`attach` takes two nodes")
    if not edit.nodes or (len(edit.nodes) > 1 and edit.action not in ("wrap", "attach")):
        raise InputError(f"`{edit.action}` takes one node{' or more' * (edit.action == 'wrap')}")
    said = edit.value.strip()
    if spell(said) != said:
        raise InputError(f"`{said}` cannot be a label: it may hold neither a space nor a bracket")
    parts = {node: _Part(place, place + 1) for place, node in enumerate(leaf_ids(tree))}
    parts |= {node: _Part(*tree.phrases[n].span, n) for n, node in enumerate(phrase_ids(tree))}
    if unknown := [node for node in edit.nodes if node not in parts]:
        raise InputError(f"the tree has no node `{unknown[0]}`")
    return _ACTIONS[edit.action](tree, edit._replace(value=said), *map(parts.get, edit.nodes))


def _wrap(tree: Tree, edit: Edit, *parts: _Part) -> Tree:
    new = Bracket(min(p.start for p in parts), max(p.stop for p in parts), _label(edit))
    if all(word_number(node) is not None for node in edit.nodes):
        new = tree.on_leaves(tree.on_words(new))
    crossed = [phrase for phrase in tree.phrases if phrase.crosses(new)]
    if crossed and edit.key != "replace":
        raise InputError(f"`{new.label}` would cross `{crossed[0].label}`: remove that one first")
    kept = tuple(phrase for phrase in tree.phrases if phrase not in crossed)
    return replace(tree, phrases=kept).with_phrases([new])


def _unwrap(tree: Tree, edit: Edit, part: _Part) -> Tree:
    if part.phrase is None:
        raise InputError(f"`{edit.nodes[0]}` is not a phrase")
    return replace(tree, phrases=tree.phrases[: part.phrase] + tree.phrases[part.phrase + 1 :])


def _attach(tree: Tree, edit: Edit, moved: _Part, parent: _Part) -> Tree:
    """Move a node under a phrase, by growing and shrinking brackets. No word moves."""
    if parent.phrase is None:
        raise InputError("only a phrase can be a parent")
    if moved.phrase is not None and (moved == parent or parent.lies_in(tree, moved.phrase)):
        raise InputError("a phrase cannot go inside itself")
    phrases = []
    for number, phrase in enumerate(tree.phrases):
        leaves = set(range(*phrase.span))
        if number == parent.phrase or parent.lies_in(tree, number):
            leaves.update(range(moved.start, moved.stop))
        elif moved.lies_in(tree, number):
            leaves.difference_update(range(moved.start, moved.stop))
        if leaves and max(leaves) - min(leaves) >= len(leaves):
            raise InputError(f"this would leave a gap in `{phrase.label}`: words keep their order")
        if leaves:
            phrases.append(Bracket(min(leaves), max(leaves) + 1, phrase.label))
    return Tree.of(tree.leaves, phrases)


def _set(tree: Tree, edit: Edit, part: _Part) -> Tree:
    leaves, phrases = list(tree.leaves), list(tree.phrases)
    key = TAG if part.phrase is None and not leaves[part.start].empty else LABEL
    if edit.key != key:
        raise unknown_name(f"feature of `{edit.nodes[0]}`", edit.key, [key])
    if part.phrase is not None:
        phrases[part.phrase] = Bracket(part.start, part.stop, _label(edit))
    elif key == LABEL:
        leaves[part.start] = Leaf(EMPTY_TAG, _label(edit))
    elif edit.value == EMPTY_TAG:
        raise InputError(f"`{EMPTY_TAG}` is the tag of empty elements, and this is a word")
    else:
        leaves[part.start] = Leaf("" if edit.value == NO_TAG else edit.value)
    return Tree.of(leaves, phrases)


def _add_empty(tree: Tree, edit: Edit, sister: _Part) -> Tree:
    if edit.key not in _SIDES:
        raise unknown_name("side", edit.key, _SIDES)
    place = sister.start if edit.key == "before" else sister.stop
    phrases = []
    for number, phrase in enumerate(tree.phrases):
        if sister.lies_in(tree, number) or (tree.is_wrapped and not number):
            phrase = phrase._replace(stop=phrase.stop + 1)
        elif phrase.start >= place:
            phrase = Bracket(phrase.start + 1, phrase.stop + 1, phrase.label)
        phrases.append(phrase)
    leaves = (*tree.leaves[:place], Leaf(EMPTY_TAG, _label(edit)), *tree.leaves[place:])
    return Tree.of(leaves, phrases)


def _remove_empty(tree: Tree, edit: Edit, part: _Part) -> Tree:
    if part.phrase is not None or not tree.leaves[part.start].empty:
        raise InputError("this is not an empty element: words are changed with the token tools")
    return tree.substituted([[leaf] * (n != part.start) for n, leaf in enumerate(tree.leaves)])


def _label(edit: Edit) -> str:
    if not edit.value:
        raise InputError(f"`{edit.action}` needs a label")
    return edit.value


_ACTIONS: dict[str, Callable[..., Tree]] = {
    "wrap": _wrap,
    "unwrap": _unwrap,
    "attach": _attach,
    "set": _set,
    "add-empty": _add_empty,
    "remove-empty": _remove_empty,
}


# A tree carried over a change of tokens.


def carry(tree: Tree, change: Retokenisation) -> Carried[Tree]:
    """Move a tree onto changed tokens.

    A split word's pieces stand where it stood. Joined words stand where the first did.
    """
    images: list[list[Leaf]] = []
    placed: set[int] = set()
    for place, leaf in enumerate(tree.leaves):
        image = change.images[_host(tree, place)]
        if leaf.empty:
            images.append([leaf] if image else [])
        else:
            images.append([leaf for word in image if word not in placed])
            placed.update(image)
    return Carried(tree.substituted(images), tuple(dict.fromkeys(_choices(tree, change))))


def join(first: Tree, second: Tree) -> Tree:
    """Combine two sentences' trees.

    Side by side under one wrapper, if either had one. The second's indices count on.
    """
    used = [*(leaf.empty for leaf in first.leaves), *(phrase.label for phrase in first.phrases)]
    highest = max((index for label in used for index in indices(label)), default=0)

    def reindexed(label: str) -> str:
        return INDEX.sub(lambda index: str(int(index[0]) + highest), label)

    offset = len(first.leaves)
    leaves = first.leaves + tuple(Leaf(tag, reindexed(empty)) for tag, empty in second.leaves)
    moved = (Bracket(p.start + offset, p.stop + offset, reindexed(p.label)) for p in second.phrases)
    phrases = (*first.phrases, *moved)
    wrappers = [Bracket(0, len(leaves), p.label) for p in phrases if p.is_wrapper]
    tree = Tree(leaves, tuple(phrase for phrase in phrases if not phrase.is_wrapper))
    return replace(tree, phrases=(*wrappers[:1], *tree.phrases))


def _host(tree: Tree, place: int) -> int:
    """Return a leaf's word. An empty element gets the nearest in the smallest phrase with one."""
    word = tree.words_before[place]
    if not tree.leaves[place].empty:
        return word
    around = (tree.on_words(p) for p in reversed(tree.phrases) if p.start <= place < p.stop)
    return max(word - 1, next((words.start for words in around if words.start < words.stop), 0))


def _choices(tree: Tree, change: Retokenisation) -> Iterator[str]:
    old, new, tags = change.old.words, change.new.words, tree.tags
    for word, image in enumerate(change.images):
        if len(image) > 1 and tags[word]:
            yield f"each piece of `{old[word]}` has its tag"
        if word and image and image[0] in change.images[word - 1]:
            first = change.sources(image[0])[0]
            is_parted = any(word in phrase.span for phrase in tree.constituents)
            if is_parted or tags[word] != tags[first]:
                yield f"`{new[image[0]]}` has the tag and the place of `{old[first]}`"
    for start, stop, label in tree.constituents:
        if bool(change.images[start]) != bool(change.images[stop - 1]):
            yield f"the `{label}` from `{old[start]}` to `{old[stop - 1]}` is cut in two"


def intent(edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
    """Say which decisions an edit was meant to make.

    Parents follow from the brackets, unless a node was moved. An old label is rejected.
    """
    moved = slot(edit.nodes[0], PARENT) if edit.action == "attach" else None
    decided = [
        name
        for name, value in after.items()
        if name == moved or (before.get(name) != value and not name.endswith(PARENT))
    ]
    rejected = [
        (name, value)
        for name, value in before.items()
        if after.get(name) != value and not name.endswith(PARENT)
    ]
    return EditIntent(decided, rejected)


def without(tree: Tree, words: Sequence[str], slots: Collection[str]) -> Tree:
    """Clear these slots of a tree.

    A branch holds both its ends. A phrase holds those under it on the same words, by its id.
    """
    branches = (edge for edge in graph(tree, words).edges if edge.head_slot not in slots)
    held = {end for edge in branches for end in (edge.head, edge.dependent)}
    phrases, held_spans = [], set()
    for node, phrase in zip(phrase_ids(tree), tree.phrases, strict=True):
        start, stop = span = tree.on_words(phrase).span
        if node != ROOT and (slot(node, LABEL) not in slots or node in held):
            held_spans.add(span)
        if node == ROOT or span in held_spans or start == stop:
            phrases.append(phrase)
    pairs = zip(leaf_ids(tree), tree.leaves, strict=True)
    leaves = (Leaf() if slot(node, TAG) in slots else leaf for node, leaf in pairs)
    return Tree(tuple(leaves), tuple(phrases))
