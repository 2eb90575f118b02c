"""What several operations take or give. These are public, so none is an inner class as it is."""

from datetime import UTC, datetime
from typing import Annotated, Any, Self

from msgspec import Meta, Struct

from annotator.web.services import LARGEST_ID
from parser_backend import graph, problem, sentence

Id = Annotated[int, Meta(ge=1, le=LARGEST_ID)]
Time = Annotated[datetime, Meta(tz=True)]


def about(description: str, **limits: Any) -> Meta:
    return Meta(description=description, **limits)


def zoned(stored: datetime) -> datetime:
    return stored.replace(tzinfo=UTC)


class Problem(Struct):
    """An `error` is unreadable or impossible, and a `warning` breaks a guideline.

    Lines and columns count from 1, in code points.
    """

    severity: problem.Severity
    message: str
    line: int | None
    column: int | None

    @classmethod
    def of(cls, found: problem.Problem) -> Self:
        line, column = found.place[:2] if found.place else (None, None)
        return cls(found.severity, found.message, line, column)


class Token(Struct):
    """A stretch of the text, in code points. It holds one word or several: `du` is `de` + `le`."""

    form: str
    start: int
    end: int
    words: list[str]

    @classmethod
    def of(cls, token: sentence.Token) -> Self:
        return cls(token.form, token.start, token.end, list(token.words))


class Node(Struct):
    """`words` are the sentence's words that it stands on, counted from 0."""

    id: str
    kind: str
    label: str
    words: list[int]
    features: dict[str, str]


class Edge(Struct):
    """`head` and `dependent` are ids of nodes."""

    head: str
    dependent: str
    kind: str
    label: str


class Graph(Struct):
    """An annotation in the form that all layers share."""

    nodes: list[Node]
    edges: list[Edge]

    @classmethod
    def of(cls, shown: graph.Graph) -> Self:
        return cls(
            [Node(n.id, n.kind, n.label, list(n.words), dict(n.features)) for n in shown.nodes],
            [Edge(e.head, e.dependent, e.kind, e.label) for e in shown.edges],
        )
