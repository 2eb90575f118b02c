"""Alignments in the `::alignments` comment, which names nodes by their addresses.

JAMR writes `2-4|0.1+0.1.0`: a span of words, then nodes, counted from 0 without re-entrancies.
ISI writes `2-1.2` or `2-1.2.r`: a word, then a node or its role, counted from 1.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, TypeAlias

from parser_backend.layers.amr.value import Amr, Path, Reference, Words
from parser_backend.problem import InputError

Style: TypeAlias = Literal["jamr", "isi"]

_JAMR = re.compile(r"\*?([0-9]{1,4})-([0-9]{1,4})\|([0-9.+]+)")
_ISI = re.compile(r"([0-9]{1,4})-([0-9.]+?(?:\.r)?)")


def style_of(comment: str) -> Style:
    return "isi" if comment and "|" not in comment else "jamr"


def read_alignments(comment: str, value: Amr) -> Amr:
    """`value` with the comment's alignments. Raises InputError if they do not fit it."""
    style = style_of(comment)
    addresses = addresses_of(value, style)
    known = set(addresses.values())
    words: defaultdict[str, set[int]] = defaultdict(set)
    for entry in comment.split():
        for address, span in _read_entry(entry, style):
            if address.removesuffix(".r") not in known:
                raise InputError(f"the alignment `{entry}` names a node that the graph lacks")
            words[address].update(span)
    return value.realigned(
        lambda site: tuple(sorted(words[addresses.get(site.path, "")])),
        lambda site: tuple(sorted(words[addresses.get(site.path, "") + ".r"])),
    )


def write_alignments(value: Amr, style: Style) -> str:
    """
    >>> from parser_backend.layers.amr.notation import read
    >>> value = read("(s / sleep-01~e.2 :ARG0 (c / cat~e.0,1))").require()
    >>> write_alignments(value, "jamr"), write_alignments(value, "isi")
    ('0-2|0.0 2-3|0', '0-1.1 1-1.1 2-1')
    """
    addresses = addresses_of(value, style)
    sites = [(addresses[site.path], site) for site in value.sites if site.path in addresses]
    if style == "isi":
        pairs = [(word, address) for address, site in sites for word in site.target.words]
        pairs += [(word, f"{address}.r") for address, site in sites for word in site.role_words]
        return " ".join(f"{word}-{address}" for word, address in sorted(pairs))
    nodes: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
    for address, site in sites:
        for span in spans_of(site.target.words):
            nodes[span].append(address)
    return " ".join(f"{start}-{end}|{'+'.join(nodes[start, end])}" for start, end in sorted(nodes))


def addresses_of(value: Amr, style: Style) -> dict[Path, str]:
    first = int(style == "isi")
    addresses: dict[Path, str] = {}
    children: defaultdict[Path, int] = defaultdict(lambda: first)
    for site in value.sites:
        if style == "isi" or not isinstance(site.target, Reference):
            above = site.path[:-1]
            addresses[site.path] = f"{addresses.get(above, '')}.{children[above]}".lstrip(".")
            children[above] += 1
    return addresses


def spans_of(words: Words) -> Iterator[tuple[int, int]]:
    """
    >>> list(spans_of((1, 2, 5)))
    [(1, 3), (5, 6)]
    """
    for _, run in groupby(enumerate(sorted(set(words))), lambda pair: pair[1] - pair[0]):
        numbers = [word for _, word in run]
        yield numbers[0], numbers[-1] + 1


def _read_entry(entry: str, style: Style) -> list[tuple[str, range]]:
    if style == "jamr" and (match := _JAMR.fullmatch(entry)):
        return [(address, range(int(match[1]), int(match[2]))) for address in match[3].split("+")]
    if style == "isi" and (match := _ISI.fullmatch(entry)):
        return [(match[2], range(int(match[1]), int(match[1]) + 1))]
    raise InputError(f"the alignment `{entry}` is neither like `2-4|0.1` nor like `2-1.2`")
