"""A tree carried over a change of tokens."""

from collections.abc import Iterator
from dataclasses import replace

from parser_backend.layers.base import Carried
from parser_backend.layers.trees.labels import INDEX, indices
from parser_backend.layers.trees.value import Bracket, Leaf, Tree
from parser_backend.retokenising import Retokenisation


def carry(tree: Tree, change: Retokenisation) -> Carried[Tree]:
    """A split word's pieces stand where it stood. Joined words stand where the first did."""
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
    """Side by side under one wrapper, if either had one. The second's indices count on."""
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
    """The word that a leaf is. For an empty element, the nearest in the least phrase with one."""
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
