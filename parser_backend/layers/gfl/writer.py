"""An analysis as GFL that is pleasant to edit: short nested lines, in sentence order."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby
from textwrap import TextWrapper
from typing import NamedTuple

from parser_backend.layers.gfl.spelling import NodeLabels, write_definition, write_fudge
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    Node,
    in_order,
    position,
    words_of,
)
from parser_backend.sentence import Sentence

WIDTH = 60

_WORD_WRAPPER = TextWrapper(WIDTH, break_long_words=False, break_on_hyphens=False)


def write(analysis: GflAnalysis, sentence: Sentence, labels: NodeLabels | None = None) -> str:
    """Write an analysis as GFL, whether or not any tree fits it."""
    labels = labels or NodeLabels(analysis, sentence)
    # Heads' lines were made last, and go first among those that start at the same word.
    phrases = _Layout(analysis, labels).lines[::-1]
    phrases.sort(key=lambda line: line.start)
    lines: list[str] = []
    for loose, run in groupby((line.text for line in phrases), key=_is_loose_word):
        texts = list(run)
        lines += _WORD_WRAPPER.wrap(" ".join(texts)) if loose else texts
    return "\n".join([*lines, *_link_lines(analysis, labels)])


def _is_loose_word(line: str) -> bool:
    return " " not in line and not line.endswith("**")


class _Phrase(NamedTuple):
    """A node with its dependents. `arrows` are those outside brackets; `start` sorts lines."""

    start: int
    text: str
    arrows: str = ""

    def beside(self, arrow: str = "") -> str:
        """The phrase as a term. A chain needs no parentheses to go on in the same direction."""
        return self.text if self.arrows in ("", arrow) else f"({self.text})"


class _Layout:
    """Lays out phrases from the leaves up. Where one is too long, a dependent gets its own line."""

    def __init__(self, analysis: GflAnalysis, labels: NodeLabels) -> None:
        self.lines: list[_Phrase] = []
        self._labels = labels
        self._dependents: dict[Node, list[Node]] = defaultdict(list)
        for head, dependent in sorted(analysis.arcs, key=lambda arc: position(arc.dependent)):
            self._dependents[head].append(dependent)
        self._roots = set(self._dependents.pop(ROOT, ()))
        self._phrases: dict[Node, _Phrase] = {}
        linked = {end for link in analysis.links for end in link}
        for node, is_top in reversed(self._top_down(analysis)):
            phrase = self._phrase(node)
            said_elsewhere = node in linked or isinstance(node, Coordination)
            if not is_top:
                self._phrases[node] = phrase
            elif phrase.text != labels[node] or not said_elsewhere:
                self.lines.append(phrase)

    def _below(self, node: Node) -> list[Node]:
        return [*in_order(node.parts - {ROOT}), *self._dependents[node]]

    def _top_down(self, analysis: GflAnalysis) -> list[tuple[Node, bool]]:
        """Each node, after one that will take in its phrase, or else marked as a top."""
        nodes = in_order(analysis.nodes)
        held = {below for node in nodes for below in self._below(node)} - self._roots
        is_top: dict[Node, bool] = {}
        for top in sorted(nodes, key=held.__contains__):
            waiting = [(top, True)]
            while waiting:
                node, starts = waiting.pop()
                if node not in is_top:
                    is_top[node] = starts
                    waiting += ((below, False) for below in self._below(node) if below in held)
        return list(is_top.items())

    def _bare(self, node: Node) -> _Phrase:
        return _Phrase(min(words_of(node), default=0), self._labels[node])

    def _fitted(self, nodes: list[Node], join: Callable[[dict[Node, _Phrase]], _Phrase]) -> _Phrase:
        """Join the phrases of `nodes`, giving the longest their own lines until the rest fit."""
        inner = {n: self._phrases.pop(n) if n in self._phrases else self._bare(n) for n in nodes}
        joined = join(inner)
        for node in sorted(inner, key=lambda n: len(self._labels[n]) - len(inner[n].text)):
            if len(joined.text) <= WIDTH or inner[node].text == self._labels[node]:
                break
            self.lines.append(inner[node])
            inner[node] = self._bare(node)
            joined = join(inner)
        return joined

    def _phrase(self, node: Node) -> _Phrase:
        dependents = self._dependents[node]
        stars = "**" if node in self._roots else ""
        if isinstance(node, Coordination):
            self._define(node, "" if dependents else stars)
            stars = stars if dependents else ""
        if not dependents and not stars and not isinstance(node, Fudge):
            return self._bare(node)
        here = position(node)
        left = [dependent for dependent in dependents if position(dependent) < here]
        right = dependents[len(left) :]
        members = in_order(node.members - {ROOT}) if isinstance(node, Fudge) else []

        def join(inner: dict[Node, _Phrase]) -> _Phrase:
            head = self._labels[node]
            if isinstance(node, Fudge):
                head = write_fudge(
                    node, lambda member: inner.get(member, self._bare(member)).beside()
                )
            sides = ([inner[dependent] for dependent in side] for side in (left, right))
            start = min(phrase.start for phrase in (self._bare(node), *inner.values()))
            return _chain(start, head + stars, *sides)

        phrase = self._fitted(list(dict.fromkeys([*members, *dependents])), join)
        if len(phrase.text) > WIDTH and len(dependents) > 1 and not members:
            return self._wrapped(node, stars, left, right)
        return phrase

    def _wrapped(self, head: Node, stars: str, left: list[Node], right: list[Node]) -> _Phrase:
        """A head with more dependents than a line holds. The first line is returned."""
        label, on_left = self._labels[head], set(left)

        def line(row: list[Node], stars: str) -> _Phrase:
            before = [self._bare(node) for node in row if node in on_left]
            after = [self._bare(node) for node in row if node not in on_left]
            return _chain(self._bare(row[0]).start, label + stars, before, after)

        rows: list[list[Node]] = [[]]
        for dependent in (*left, *right):
            if rows[-1] and len(line([*rows[-1], dependent], stars).text) > WIDTH:
                rows.append([])
            rows[-1].append(dependent)
        self.lines += (line(row, "") for row in rows[1:])
        return line(rows[0], stars)

    def _define(self, node: Coordination, stars: str) -> None:
        def join(inner: dict[Node, _Phrase]) -> _Phrase:
            parts = write_definition(node, lambda part: inner.get(part, self._bare(part)).beside())
            start = min(phrase.start for phrase in (self._bare(node), *inner.values()))
            return _Phrase(start, f"{self._labels[node]}{stars} {parts}")

        self.lines.append(self._fitted(in_order(node.parts), join))


def _chain(start: int, head: str, left: list[_Phrase], right: list[_Phrase]) -> _Phrase:
    def side(phrases: list[_Phrase], arrow: str) -> str:
        if len(phrases) == 1:
            return phrases[0].beside(arrow)
        return f"{{{' '.join(phrase.beside() for phrase in phrases)}}}"

    before = f"{side(left, '>')} > " if left else ""
    after = f" < {side(right, '<')}" if right else ""
    return _Phrase(start, before + head + after, ">" * bool(left) + "<" * bool(right))


def _link_lines(analysis: GflAnalysis, labels: NodeLabels) -> Iterator[str]:
    """Write the anaphoric links. Those that continue one another share a line."""
    open_ends: dict[Node, list[str]] = {}
    lines = []
    for first, second in analysis.ordered_links:
        line = open_ends.pop(first, None)
        if line is None or len(" = ".join([*line, labels[second]])) > WIDTH:
            lines.append(line := [labels[first]])
        line.append(labels[second])
        open_ends[second] = line
    return map(" = ".join, lines)
