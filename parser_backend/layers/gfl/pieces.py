"""Stretches of GFL text, as they are put together again after a change."""

from typing import NamedTuple

from parser_backend.layers.gfl.value import Node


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


def chained(stretch: list[tuple[str, Piece]], head: Piece) -> Piece:
    """The chain of some pieces, each after its operator."""
    if len(stretch) == 1:
        return head
    text = " ".join(f"{sign} {piece.text}" for sign, piece in stretch).lstrip()
    return Piece(text, head.nodes, telling=True, chained=True)


def side_by_side(opening: str, pieces: list[Piece], closing: str) -> Piece:
    return Piece(
        f"{opening}{' '.join(piece.text for piece in pieces)}{closing}",
        tuple(node for piece in pieces for node in piece.nodes),
        any(piece.telling for piece in pieces),
    )
