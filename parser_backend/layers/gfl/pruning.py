"""Typed fragments, cut down to what a changed analysis still says."""

import re
from collections.abc import Iterable
from itertools import pairwise, product

from parser_backend.layers.gfl.draft import Draft
from parser_backend.layers.gfl.interpretation import top_stars
from parser_backend.layers.gfl.labels import Labels
from parser_backend.layers.gfl.lexing import Lexeme
from parser_backend.layers.gfl.pieces import Piece, chained, side_by_side
from parser_backend.layers.gfl.reading import Script
from parser_backend.layers.gfl.syntax import Chain, Term
from parser_backend.layers.gfl.value import ROOT, Arc, Coordination, Fudge, Link, Node, in_order

_UNSPACED = re.compile(r"[()\[\]{}<>=*:]|[^()\[\]{}<>=*:\s]+")


class Pruner:
    """Rewrites each fragment of a script in its own shape, without what is no longer so.

    `defined` gathers the coordinations whose definitions are still there.
    """

    def __init__(self, script: Script, draft: Draft, labels: Labels) -> None:
        self._script, self._draft, self._labels = script, draft, labels
        self._old_labels = Labels(draft.start, script.sentence, script.variables)
        self.defined: set[Node] = set()
        self._fallen: list[Piece] = []
        self._struck_stars: set[Lexeme] = set()
        self._sources: dict[Arc | Link, object] = {}

    def prune(self, fragment: Chain) -> list[str]:
        """The fragments that are left of one: itself as it was typed, if all of it still holds."""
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
        arc, was = Arc(new_head, new_dependent), Arc(head, dependent)
        return arc in self._draft.analysis.arcs and self._sources.setdefault(arc, was) == was

    def _chain(self, typed: Chain) -> Piece | None:
        """The stretch around the head. The other stretches fall out."""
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
        self._fallen += (chained(other, other[0][1]) for other in stretches if other is not main)
        return chained(main, head) if main and head else None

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
        for chain in term.contents:
            if (piece := self._chain(chain)) and wanted.issuperset(meanings[chain.head]):
                pieces.append(piece)
            elif piece:
                self._fallen.append(piece)
        if not pieces:
            return None
        was_needless = len(term.contents) == 1 and not term.contents[0].operators
        if len(pieces) == 1 and not was_needless:
            return pieces[0].as_term()
        return side_by_side(term.first.text, pieces, term.last.text)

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
        return side_by_side("(", members, ")")._replace(nodes=(image,), telling=True)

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
                texts.append(side_by_side("{", filled, "}").text)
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
