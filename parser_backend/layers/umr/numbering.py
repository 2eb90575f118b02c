"""A document's UMRs as the UMR project writes them, with sentences' numbers in the variables."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from typing import NamedTuple

from parser_backend.layers.amr import notation as penman
from parser_backend.layers.amr.value import Constant, Instance
from parser_backend.layers.umr.notation import HEADING, write_links
from parser_backend.layers.umr.value import DOCUMENT_NAME, Link, Umr, document_names
from parser_backend.sentence import Sentence

GRAPH_HEADING, ALIGNMENT_HEADING = "# sentence level graph:", "# alignment:"

_MOST_DIGITS = 5
"""A longer number in a document name comes from a sentence's text."""


class Place(NamedTuple):
    """A variable, and the index of the sentence that declares it."""

    sentence: int
    variable: str


class Declarations:
    """Finds the node that a link's end names."""

    def __init__(self, document: Sequence[tuple[Umr, Sentence]]) -> None:
        self._document, self._places = document, dict[str, list[Place]]()
        for index, (value, sentence) in enumerate(document):
            for variable, name in document_names(value, sentence).items():
                self._places.setdefault(name, []).append(Place(index, variable))

    def find(self, end: str, index: int) -> Place | None:
        """If several sentences declare the name, the nearest one before this counts."""
        if end in self._document[index][0].graph.instances:
            return Place(index, end)
        places = self._places.get(end, [])
        before = bisect_right(places, index, key=lambda place: place.sentence)
        return places[max(before - 1, 0)] if places else None


def numbered(
    document: Sequence[tuple[Umr, Sentence]], numbers: Sequence[int], keeps_names: bool
) -> Iterator[tuple[Umr, list[Link]]]:
    """Yield each UMR under the sentences' `numbers`, and the links that it had to leave out.

    With `keeps_names`, the numbers are those of the file that the document names came from.
    """
    declarations = Declarations(document)
    names = [_new_names(v, n, keeps_names) for (v, _), n in zip(document, numbers, strict=True)]
    for index, (value, _) in enumerate(document):
        ends = {end: declarations.find(end, index) for link in value.links for end in link.ends}
        lost = {end for end, place in ends.items() if not place and _is_stale(end, keeps_names)}
        found = {end: names[place.sentence][place.variable] for end, place in ends.items() if place}
        kept = tuple(link for link in value.links if lost.isdisjoint(link.ends))
        dangling = [link for link in value.links if link not in kept]
        yield Umr(value.graph, kept).renamed(names[index] | found), dangling


def _is_stale(name: str, keeps_names: bool) -> bool:
    """Whether it is a document name that means nothing, or something else, in the new file."""
    found = DOCUMENT_NAME.fullmatch(name)
    return found is not None and (not keeps_names or len(found[1]) > _MOST_DIGITS)


def _new_names(value: Umr, number: int, keeps_names: bool) -> dict[str, str]:
    stems = {v: DOCUMENT_NAME.fullmatch(v) for v in value.graph.instances}
    names = {v: v for v, found in stems.items() if found and not _is_stale(v, keeps_names)}
    taken = {*names, f"s{number}s0"}
    for variable in (each for each in stems if each not in names):
        stem = found[2] if (found := stems[variable]) else variable
        stem = stem if stem[0].isalpha() else f"x{stem}"
        others = (f"s{number}{stem.rstrip('0123456789')}{n}" for n in count(2))
        name = f"s{number}{stem}"
        names[variable] = name if name not in taken else next(n for n in others if n not in taken)
        taken.add(names[variable])
    return names


def sections(value: Umr, number: int) -> str:
    """Write the graph, the alignment and the links, each under its heading."""
    lines = [f"{name}: {_ranges(node)}" for name, node in value.graph.instances.items()]
    bodies = (
        (GRAPH_HEADING, penman.write(value.graph.unaligned())),
        (ALIGNMENT_HEADING, "\n".join(lines) if value.graph.is_aligned else ""),
        (HEADING, write_links(value.links, f"s{number}s0")),
    )
    return "".join(
        f"{heading}\n{body}\n\n" if body else f"{heading}\n\n" for heading, body in bodies
    )


def _ranges(node: Instance) -> str:
    """A concept's words, or else those of its constants, counted from 1."""
    below = (w for b in node.branches if isinstance(b.target, Constant) for w in b.target.words)
    words = enumerate(sorted({*(node.words or below)}))
    runs = ([word + 1 for _, word in run] for _, run in groupby(words, lambda p: p[1] - p[0]))
    return ",".join(f"{run[0]}-{run[-1]}" for run in runs) or "0-0"
