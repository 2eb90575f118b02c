"""Changing typed GFL to match a changed analysis, with as little retyping as possible."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, pairwise, product
from typing import NamedTuple

from parser_backend.layers.gfl.draft import GflDraft
from parser_backend.layers.gfl.notation import Script, read_script, top_stars
from parser_backend.layers.gfl.spelling import NodeLabels
from parser_backend.layers.gfl.syntax import Chain, GflLexeme, Term
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Link,
    Node,
    depth,
    in_order,
    position,
)
from parser_backend.layers.gfl.writer import WIDTH, write
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


class Piece(NamedTuple):
    """What is left of a term or a chain. It is `telling` if it does more than name its nodes.

    It is `chained` if it has operators outside brackets, and `grouped` if it has parentheses
    only so as to be a term.
    """

    text: str
    nodes: tuple[Node, ...]
    telling: bool = False
    chained: bool = False
    grouped: bool = False

    def as_term(self) -> "Piece":
        if not self.chained:
            return self
        return self._replace(text=f"({self.text})", chained=False, grouped=True)

    @property
    def as_fragment(self) -> str:
        return self.text[1:-1] if self.grouped else self.text


def _chained(stretch: list[tuple[str, Piece]], head: Piece) -> Piece:
    """The chain of some pieces, each after its operator."""
    if len(stretch) == 1:
        return head
    text = " ".join(f"{sign} {piece.text}" for sign, piece in stretch).lstrip()
    return Piece(text, head.nodes, telling=True, chained=True)


def _side_by_side(opening: str, pieces: list[Piece], closing: str) -> Piece:
    return Piece(
        f"{opening}{' '.join(piece.text for piece in pieces)}{closing}",
        tuple(node for piece in pieces for node in piece.nodes),
        any(piece.telling for piece in pieces),
    )


# Typed fragments, cut down to what a changed analysis still says.


_UNSPACED = re.compile(r"[()\[\]{}<>=*:]|[^()\[\]{}<>=*:\s]+")


class Pruner:
    """Removes from typed fragments what an edit has made untrue, keeping their shape.

    `defined` gathers the coordinations whose definitions are still there.
    """

    def __init__(self, script: Script, draft: GflDraft, labels: NodeLabels) -> None:
        self._script, self._draft, self._labels = script, draft, labels
        self._old_labels = NodeLabels(draft.start, script.sentence, script.variables)
        self.defined: set[Node] = set()
        self._fallen: list[Piece] = []
        self._struck_stars: set[GflLexeme] = set()
        self._sources: dict[GflArc | Link, object] = {}

    def prune(self, fragment: Chain) -> list[str]:
        """Return what is left of a fragment: itself as it was typed, if all of it still holds."""
        self._fallen = []
        main = self._chain(fragment)
        typed = self._script.text_at(fragment.place)
        if main and _UNSPACED.findall(main.text) == _UNSPACED.findall(typed):
            return [typed]
        in_place = [main] if main and (main.telling or not fragment.operators) else []
        return [piece.as_fragment for piece in (*in_place, *(p for p in self._fallen if p.telling))]

    def _image(self, node: Node) -> Node | None:
        return self._draft.images.get(node, node)

    def _holds(self, operator: str, left: Node, right: Node) -> bool:
        """Whether two original nodes are still so related, and no other two already say it."""
        head, dependent = (right, left) if operator == ">" else (left, right)
        new_head, new_dependent = self._image(head), self._image(dependent)
        if new_head is None or new_dependent is None:
            return False
        if operator == "=":
            link, source = frozenset({new_head, new_dependent}), {left, right}
            kept = link in self._draft.analysis.links or left == right
            return kept and self._sources.setdefault(link, source) == source
        arc, was = GflArc(new_head, new_dependent), GflArc(head, dependent)
        return arc in self._draft.analysis.arcs and self._sources.setdefault(arc, was) == was

    def _chain(self, typed: Chain) -> Piece | None:
        """Prune a chain to the stretch around its head. Other stretches become fragments."""
        chain = self._without_merged(typed)
        signs, kept = self._surviving(chain)
        stretches: list[list[tuple[str, Piece]]] = []
        head, main = None, None
        for term, sign in zip(chain.terms, ["", *signs], strict=True):
            if piece := self._term(term, kept[term]):
                if not sign:
                    stretches.append([])
                stretches[-1].append((sign, piece))
                if term is chain.head:
                    head, main = piece, stretches[-1]
        self._fallen += (_chained(other, other[0][1]) for other in stretches if other is not main)
        return _chained(main, head) if main and head else None

    def _without_merged(self, chain: Chain) -> Chain:
        """A chain without the dependents that have become one multiword with their heads."""
        meanings = self._script.interpretation.meanings
        terms, operators = list(chain.terms), list(chain.operators)
        for number, operator in reversed(list(enumerate(operators))):
            left, right = ([*map(self._image, meanings[t])] for t in terms[number : number + 2])
            lower = terms[number + (operator.kind == "<")]
            merged = left == right != [None] and operator.kind != "="
            if merged and lower.kind in ("word", "[") and not lower.stars:
                terms.remove(lower)
                del operators[number]
        return Chain(tuple(terms), tuple(operators))

    def _surviving(self, chain: Chain) -> tuple[list[str], dict[Term, set[Node]]]:
        """Each operator, or nothing if it no longer holds, and the nodes that each set keeps."""
        meanings = self._script.interpretation.meanings
        kept = {term: set(meanings[term]) for term in chain.terms}
        signs = []
        for (left, right), operator in zip(pairwise(chain.terms), chain.operators, strict=True):
            pairs = product(meanings[left], meanings[right])
            holding = [pair for pair in pairs if self._holds(operator.kind, *pair)]
            for side, term in enumerate((left, right)):
                kept[term] &= {pair[side] for pair in holding} or kept[term]
            signs.append(operator.text if holding else "")
        return signs, kept

    def _term(self, term: Term, wanted: set[Node]) -> Piece | None:
        meaning = self._script.interpretation.meanings[term]
        piece = self._atom(term, meaning, wanted)
        if piece is None:
            return None
        rooted = all(self._holds("<", ROOT, node) for node in meaning if term.has_root_mark)
        stars = "".join(
            star.text
            for star in term.stars
            if star not in self._struck_stars and (rooted or star.kind == "*")
        )
        name, sign, definition = piece.text.partition(" :: ")
        text = f"{name}{stars}{sign}{definition}" if term.definition else piece.text + stars
        return Piece(text, piece.nodes, piece.telling or "**" in stars) if stars else piece

    def _atom(self, term: Term, meaning: tuple[Node, ...], wanted: set[Node]) -> Piece | None:
        if term.kind == "{" or (term.kind == "(" and len(term.contents) == 1) or not meaning:
            return self._brackets(term, wanted)
        image = self._image(meaning[0])
        if term.definition:
            return self._coordination(term, image)
        if term.kind == "(":
            return self._fudge(term, meaning[0], image)
        if image is None:
            return None
        same = self._labels[image] == self._old_labels[meaning[0]]
        return Piece(self._script.text_at(term.place) if same else self._labels[image], (image,))

    def _brackets(self, term: Term, wanted: set[Node]) -> Piece | None:
        """A set, or parentheses that only group. They go when a change leaves them needless."""
        meanings = self._script.interpretation.meanings
        pieces = []
        for inner in term.contents:
            if (piece := self._chain(inner)) and wanted.issuperset(meanings[inner.head]):
                pieces.append(piece)
            elif piece:
                self._fallen.append(piece)
        if not pieces:
            return None
        was_needless = len(term.contents) == 1 and not term.contents[0].operators
        if len(pieces) == 1 and not was_needless:
            return pieces[0].as_term()
        return _side_by_side(term.first.text, pieces, term.last.text)

    def _fudge(self, term: Term, was: Node, image: Node | None) -> Piece | None:
        top = image.top if isinstance(image, Fudge) else None
        top_kept = top and isinstance(was, Fudge) and was.top and self._image(was.top) == top
        if not top_kept:
            self._struck_stars.update(star for chain in term.contents for star in top_stars(chain))
        pieces = list(filter(None, map(self._chain, term.contents)))
        if not isinstance(image, Fudge) or any(image in piece.nodes for piece in pieces):
            return self._dissolved(pieces, image)
        members = self._filled(pieces, image.members)
        if not top_kept and top != ROOT:
            members = [
                p._replace(text=f"{p.as_term().text}*") if p.nodes == (top,) else p for p in members
            ]
        return _side_by_side("(", members, ")")._replace(nodes=(image,), telling=True)

    def _coordination(self, term: Term, image: Node | None) -> Piece | None:
        sets = [
            list(filter(None, map(self._chain, t.contents if _is_plain_set(t) else [Chain((t,))])))
            for t in term.definition
        ]
        pieces = [piece for pieces in sets for piece in pieces]
        if not isinstance(image, Coordination) or any(image in piece.nodes for piece in pieces):
            return self._dissolved(pieces, image)
        self.defined.add(image)
        texts = [self._labels[image]]
        for typed, old, parts in zip(term.definition, sets, image, strict=False):
            filled = self._filled(old, parts)
            if len(filled) == 1 and not _is_plain_set(typed):
                texts.append(filled[0].as_term().text)
            elif filled:
                texts.append(_side_by_side("{", filled, "}").text)
        return Piece(" :: ".join(texts), (image,), telling=True)

    def _filled(self, pieces: Iterable[Piece], parts: frozenset[Node]) -> list[Piece]:
        """A piece for each of `parts`: the typed one if there is one. The rest fall out."""
        kept, missing = [], set(parts)
        for piece in pieces:
            if missing.issuperset(piece.nodes):
                kept.append(piece)
                missing.difference_update(piece.nodes)
            else:
                self._fallen.append(piece)
        if not missing:
            return kept
        kept += (Piece(self._labels[node], (node,)) for node in missing)
        order = in_order(parts)
        return sorted(kept, key=lambda piece: order.index(piece.nodes[0]))

    def _dissolved(self, pieces: Iterable[Piece], heir: Node | None) -> Piece | None:
        kept = self._filled(pieces, frozenset([heir] if heir else []))
        return kept[0].as_term() if kept else None


def _is_plain_set(term: Term) -> bool:
    return term.kind == "{" and not term.stars


# Laying typed text out afresh, or revising it in place.


def tidy(script: Script, draft: GflDraft, sentence: Sentence) -> str:
    """Lay the text out again.

    Each comment stays above or beside the line that is most like the one it had.
    """
    fresh = read_script(
        write(draft.analysis, sentence, _labels_after(script, draft, sentence)), sentence
    )
    new_nodes = _nodes_by_line(fresh)
    old_nodes = _nodes_by_line(script)
    above: dict[int, list[str]] = defaultdict(list)
    beside: dict[int, list[str]] = defaultdict(list)
    waiting: list[str] = []
    for line in script.lines:
        comments = [lexeme.text.rstrip() for lexeme in line.lexemes if lexeme.kind == "comment"]
        if line.number not in old_nodes or not new_nodes:
            waiting += comments
        elif waiting or comments:
            nodes = set(map(draft.now, old_nodes[line.number]))
            likest = max(new_nodes, key=lambda number: len(new_nodes[number] & nodes))
            above[likest] += waiting
            beside[likest] += comments
            waiting = []
    lines = [
        text
        for number, line, *_ in fresh.lines
        for text in (*above[number], "  ".join([line, *beside[number]]))
        if text
    ]
    return "\n".join([*lines, *waiting, *(line.text for line in script.lines if line.set_aside)])


def _labels_after(script: Script, draft: GflDraft, sentence: Sentence) -> NodeLabels:
    """Labels under which each coordination keeps its variable, unless it gave way to a part."""
    variables: dict[Node, str] = {
        image: name
        for node, name in script.variables.items()
        if isinstance(image := draft.images[node], Coordination)
        and image not in map(draft.now, node.parts)
    }
    return NodeLabels(draft.analysis, sentence, variables)


def _nodes_by_line(script: Script) -> dict[int, set[Node]]:
    found: dict[int, set[Node]] = {}
    for term in script.terms:
        meaning = script.interpretation.meanings.get(term, ())
        found.setdefault(term.place.line, set()).update(meaning)
    return found


_LONGEST_EXTENDED = WIDTH + 12


def revise(script: Script, draft: GflDraft, sentence: Sentence) -> str:
    """Update typed GFL to match the draft: remove what no longer holds, and add what is new."""
    labels = _labels_after(script, draft, sentence)
    pruner = Pruner(script, draft, labels)
    revised = read_script(_replaced(script, pruner.prune), sentence)
    for node in in_order(draft.analysis.nodes - pruner.defined):
        if isinstance(node, Coordination):
            revised = read_script(_with_line(revised, labels.statement(node)), sentence)
    while text := _with_next_addition(revised, draft.analysis, labels):
        said, revised = revised.analysis, read_script(text, sentence)
        if revised.analysis == said:
            break
    if revised.analysis == draft.analysis:
        return _without_needless_mentions(revised, draft.start)
    # Loose spellings can change their meaning along with their neighbours.
    rewritten = tidy(script, draft, sentence)
    if problems := [p for p in read_script(rewritten, sentence).problems if p.severity == "error"]:
        raise InputError(problems[0].message)
    return rewritten


def _replaced(script: Script, replace: Callable[[Chain], list[str]]) -> str:
    """The text with each fragment replaced by the first of some, and the rest on lines below."""
    texts = {line.number: line.text for line in script.lines}
    below: dict[int, list[str]] = {number: [] for number in texts}
    replacements = [(fragment.place, replace(fragment)) for fragment in script.fragments]
    for (number, column, length), pieces in reversed(replacements):
        before, after = texts[number][: column - 1], texts[number][column - 1 + length :]
        if pieces:
            texts[number] = before + pieces[0] + after
        else:
            texts[number] = before + after.lstrip() if after.strip() else before.rstrip()
        below[number][:0] = pieces[1:]
    kept = (
        [texts[n]] * bool(texts[n].strip() or texts[n] == typed) + below[n]
        for n, typed, *_ in script.lines
    )
    return script.line_break.join(chain.from_iterable(kept))


def _with_next_addition(script: Script, wanted: GflAnalysis, labels: NodeLabels) -> str | None:
    """Return the text with one missing node, arc or link added. None if nothing is missing."""
    if (said := script.analysis) is None:
        return None
    unsaid = in_order(wanted.nodes - said.nodes)
    if fudges := [node for node in unsaid if node.parts]:
        return _with_line(script, labels[max(fudges, key=depth)])
    if arcs := wanted.arcs - said.arcs:
        # The root comes last, so that its mark can go on a mention that is there by then.
        arc = max(arcs, key=lambda arc: [*map(position, arc)])
        extended = next(_extensions(script, arc, labels), None)
        return extended or _with_line(script, labels.statement(arc))
    if links := [ends for ends in wanted.ordered_links if frozenset(ends) not in said.links]:
        return _with_line(script, " = ".join(labels[end] for end in links[0]))
    return _with_line(script, " ".join(labels[node] for node in unsaid)) if unsaid else None


def _extensions(script: Script, arc: GflArc, labels: NodeLabels) -> Iterator[str]:
    """The ways to state an arc by lengthening a fragment, the neatest first."""
    meanings = script.interpretation.meanings
    head, dependent = arc
    if head == ROOT:
        terms = (*(fragment.head for fragment in script.fragments), *script.terms)
        for term in (t for t in terms if meanings.get(t) == (dependent,)):
            yield script.text_with(term.place, f"{script.text_at(term.place)}**")
        return
    leftwards = position(dependent) < position(head)
    options = []
    for fragment in script.fragments:
        typed, arrows = script.text_at(fragment.place), {op.kind for op in fragment.operators}
        if "=" in arrows or any(term.definition for term in fragment.terms):
            continue
        if meanings[fragment.terms[0 if leftwards else -1]] == (head,):
            new = labels[dependent]
            options.append((1, fragment, f"{new} > {typed}" if leftwards else f"{typed} < {new}"))
        if meanings[fragment.head] == (dependent,):
            own = typed if arrows <= {">" if leftwards else "<"} else f"({typed})"
            longer = f"{own} > {labels[head]}" if leftwards else f"{labels[head]} < {own}"
            options.append((0 if arrows and own == typed else 2, fragment, longer))
    for _, fragment, longer in sorted(options, key=lambda option: option[0]):
        if fragment.place.column + len(longer) <= _LONGEST_EXTENDED:
            yield script.text_with(fragment.place, longer)


def _with_line(script: Script, text: str) -> str:
    """The text with a line added at the end of the annotation."""
    lines = [line.text for line in script.lines]
    filled = (line.number for line in script.lines if line.text.strip() and not line.set_aside)
    end = max(filled, default=0)
    return script.line_break.join([*lines[:end], text, *lines[end:]] if any(lines) else [text])


def _without_needless_mentions(script: Script, start: GflAnalysis) -> str:
    """Drop a node that stands alone, if the change has named it in another fragment."""
    meanings = script.interpretation.meanings
    now = script.analysis or GflAnalysis()
    touched: set[Node] = {
        end for pair in (*now.arcs - start.arcs, *now.links - start.links) for end in pair
    }
    touched |= {part for node in now.nodes - start.nodes for part in (node, *node.parts)}

    def is_mention(fragment: Chain) -> bool:
        inner = [t for t in fragment.walk() if t.has_root_mark or t.definition]
        chains = [fragment, *(chain for term in fragment.walk() for chain in term.contents)]
        return not inner and not any(chain.operators for chain in chains)

    mentions = [f for f in script.fragments if is_mention(f) and len(meanings[f.head]) == 1]
    alone = {fragment.head for fragment in mentions}
    named = {node for term in script.terms if term not in alone for node in meanings.get(term, ())}
    needless = set()
    for fragment in mentions:
        (node,) = meanings[fragment.head]
        if node in touched and node in named:
            needless.add(fragment)
        named.add(node)
    return _replaced(script, lambda f: [] if f in needless else [script.text_at(f.place)])
