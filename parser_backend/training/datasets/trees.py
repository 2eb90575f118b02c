"""The constituency trees that PropBank publishes for the treebank's sentences."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher, get_close_matches
from itertools import accumulate
from pathlib import Path

from parser_backend.item import Annotation, Item
from parser_backend.layers.trees.value import Bracket, Leaf, Tree
from parser_backend.training.datasets.files import read_corpus

_ALIKE = 0.9


def with_trees(data: Path, split: str, items: Iterable[Item]) -> list[Item]:
    """Add to EWT's sentences the trees that PropBank has for them, without tags."""
    treebank, found = _Treebank(read_trees(data, split)), []
    for item in items:
        if (twin := treebank.twin_of(item)) and (annotation := twin.annotation("trees")):
            tree = transferred(annotation.value, twin.sentence.words, item.sentence.words)
            item = item.with_annotation(Annotation("trees", tree))
        found.append(item)
    return found


def read_trees(data: Path, split: str) -> list[Item]:
    return read_corpus(data / "propbank" / f"ewt-{split}.gold_conll.gz", "conll12")


def transferred(tree: Tree, old: Sequence[str], new: Sequence[str]) -> Tree:
    """The constituents on other tokens of nearly the same text, less those that end within one.

    >>> tree = Tree.of([Leaf()] * 3, [Bracket(0, 1, "ADVP"), Bracket(2, 3, "NP")])
    >>> transferred(tree, ["e", "mail", "me"], ["e-mail", "me"]).phrases
    (Bracket(start=1, stop=2, label='NP'),)
    """
    edges = _shared_edges(old, new)
    kept = (c for c in tree.constituents if c.start in edges and c.stop in edges)
    moved = (Bracket(edges[start], edges[stop], label) for start, stop, label in kept)
    return Tree.of([Leaf()] * len(new), (each for each in moved if each.start < each.stop))


def _shared_edges(old: Sequence[str], new: Sequence[str]) -> dict[int, int]:
    """For the edges of old words that are edges of new words too, their new numbers."""
    if len(old) == len(new) and sum(a != b for a, b in zip(old, new, strict=True)) < 2:
        return {edge: edge for edge in range(len(old) + 1)}
    ours, theirs = ([*accumulate(len(_letters([w])) for w in each)] for each in (old, new))
    blocks = SequenceMatcher(None, _letters(old), _letters(new), False).get_matching_blocks()
    offsets = {was + n: now + n for was, now, size in blocks for n in range(size + 1)}
    ends = {edge: offsets.get(offset) for edge, offset in enumerate(ours, 1)}
    inner = {e: bisect_left(theirs, end) + 1 for e, end in ends.items() if end and end in theirs}
    return inner | {0: 0, len(old): len(new)}


def _letters(words: Iterable[str]) -> str:
    return "".join("".join(words).split())


class _Treebank:
    """PropBank's sentences, found by their document and their letters."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._documents: dict[str, dict[str, Item]] = defaultdict(dict)
        for item in items:
            # PropBank's `email/enronsent01_02.xml:4` is UD's `email-enronsent01_02-0005`.
            document = (item.sentence.id or "").partition(".xml")[0].replace("/", "-")
            self._documents[document].setdefault(_letters(item.sentence.words), item)

    def twin_of(self, item: Item) -> Item | None:
        sentences = self._documents.get((item.sentence.id or "").rpartition("-")[0], {})
        letters = _letters(item.sentence.words)
        if letters in sentences:
            return sentences[letters]
        return next(map(sentences.get, get_close_matches(letters, sentences, 1, _ALIKE)), None)
