"""A UMR as text: the sentence's graph in PENMAN, and then its links as UMR's files write them."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby

from parser_backend.layers.amr import formatting
from parser_backend.layers.amr import notation as penman
from parser_backend.layers.amr.notation import AmrLexeme
from parser_backend.layers.amr.value import variable_id
from parser_backend.layers.base import Mention, Reading
from parser_backend.layers.umr.value import KINDS, Link, Umr
from parser_backend.problem import LINE_BREAK, Problem

HEADING = "# document level annotation:"

_HEADING = re.compile(
    r"^[ \t]*#[ \t]*document[ -]level annotation.*$", re.MULTILINE | re.IGNORECASE
)
_LINK = ["open", "symbol", "role", "symbol", "close"]
_TOP = ["open", "symbol", "slash", "symbol"]


def parts(text: str) -> tuple[str, str]:
    """The graph's text, and all from the links' heading on."""
    start = found.start() if (found := _HEADING.search(text)) else len(text)
    return text[:start], text[start:]


def read(text: str) -> Reading[Umr]:
    r"""
    >>> text = f"(r / rain-01)\n{HEADING}\n(s0 / sentence :temporal ((s1w :after r)))"
    >>> read(text).require().links
    (Link(kind='temporal', source='s1w', relation=':after', target='r'),)
    """
    above, below = parts(text)
    graph = penman.read(above)
    if graph.value is None:
        return Reading(None, graph.problems)
    lexemes = penman.lex("\n" * len(LINE_BREAK.findall(above)) + below)
    links, mentions, problems = [], list(graph.mentions), list(graph.problems)
    for found in _links(deque(each for each in lexemes if each.kind != "comment")):
        if isinstance(found, Problem):
            problems.append(found)
            continue
        link, (source, relation, target) = found
        links.append(link)
        mentions.append(Mention(relation.place, link_id(link)))
        mentions += (
            Mention(end.place, variable_id(end.text))
            if end.text in graph.value.instances
            else Mention(end.place, link_id(link), end.text)
            for end in (source, target)
        )
    return Reading(Umr(graph.value, tuple(links)), tuple(problems), tuple(mentions))


def link_id(link: Link) -> str:
    return variable_id(str(link)).replace("var_", "link_", 1)


def _links(ahead: deque[AmrLexeme]) -> Iterator[tuple[Link, list[AmrLexeme]] | Problem]:
    """Read each link on its own, so that a slip costs no other. Outer brackets are not counted."""

    def take(kinds: list[str]) -> list[AmrLexeme]:
        fits = len(ahead) >= len(kinds) and all(ahead[n].kind == k for n, k in enumerate(kinds))
        return [ahead.popleft() for _ in kinds] if fits else []

    kind, slipped = None, 0
    while ahead:
        if kind and (link := take(_LINK)[1:4]):
            yield Link(kind, *(each.text for each in link)), link
        elif take(_TOP) or take(["open"]) or take(["close"]):
            continue
        elif (first := ahead.popleft()).text[1:] in KINDS and ahead and ahead[0].kind == "open":
            kind = first.text[1:]
        elif slipped != (slipped := first.place.line):
            advice = "write it like `(s1a :before b)`, under `:temporal`, `:modal` or `:coref`"
            yield Problem("error", f"`{first.text}` is not part of a link: {advice}", first.place)


def write_links(links: Iterable[Link], variable: str = "s0") -> str:
    """The links under a node that stands for the sentence, or nothing if there are none."""
    groups = [
        f"\n    :{kind} (" + "\n        ".join(map(str, own)) + ")"
        for kind, own in groupby(links, lambda link: link.kind)
    ]
    return f"({variable} / sentence{''.join(groups)})" if groups else ""


def joined(graph: str, links: str) -> str:
    return "\n\n".join(filter(None, [graph.rstrip(), links and f"{HEADING}\n{links}"]))


def write(value: Umr) -> str:
    return joined(penman.write(value.graph), write_links(value.links))


def rewrite(text: str, value: Umr, graph: str | None = None) -> str:
    """Write `value`, keeping the layout and comments of `text`. `graph` is its graph's new text."""
    (above, below), old = parts(text), read(text).value
    if graph is None:
        is_same = old is not None and old.graph == value.graph
        graph = above if is_same else formatting.rewrite(above.rstrip(), value.graph)
    if below and old and old.links == value.links:
        return f"{graph.rstrip()}\n\n{below}".lstrip("\n")
    remarks = [each.text for each in formatting.remarks_in(below)[1:]]
    return joined(graph, "\n".join([*remarks, write_links(value.links)]).strip())
