"""A PENMAN file's comment lines: metadata, and alignments in `::alignments`.

A line may hold several entries: `# ::id a.1 ::preferred`. An entry's `written` is its stretch of
the line, unless it has the line to itself in the usual way.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Literal, TypeAlias
from zlib import crc32

from parser_backend.formats.metadata import one_line
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.value import Amr, Path, Reference, Words
from parser_backend.problem import InputError
from parser_backend.sentence import Field, Sentence

REMARK = "comment"
"""The key of a comment that has no `::key`."""

HEADER = "file_header"
"""The key of a comment that a blank line parts from the graph."""

_KEY = re.compile(r"(?<!\s)\s*(?<![^\s#])::(?=[^\s:])")
_ENTRY = re.compile(r"[\s#]*::(\S+)\s*(.*)", re.DOTALL)
_RUNS_TO_THE_END = ("snt", "tok")


def read_comment(line: str) -> list[Field]:
    """
    >>> [field[:2] for field in read_comment("# ::id a.1 ::preferred")]
    [('id', 'a.1'), ('preferred', None)]
    >>> read_comment("# ::snt Use ::before here")
    [Field(key='snt', value='Use ::before here', written='')]
    """
    if not (first := _ENTRY.fullmatch(line)):
        return [Field(REMARK, line.lstrip().removeprefix("#").strip(), line)]
    fields: list[Field] = []
    starts = [0, *(match.start() for match in _KEY.finditer(line, first.end(1)))]
    for start, end in zip(starts, [*starts[1:], len(line)], strict=True):
        field = _read_entry(line[start:end])
        if field.key in _RUNS_TO_THE_END:
            return [*fields, _read_entry(line[start:])]
        fields.append(field)
    return fields


def write_comments(fields: Iterable[Field]) -> str:
    """Write `# ::key value` lines. Unchanged entries keep their lines and their spelling."""
    text = ""
    shared_line = False
    for field in fields:
        if field.key in (REMARK, HEADER):
            text += "\n" + _remark(field) + "\n" * (field.key == HEADER)
        elif field.written.lstrip().startswith("::") and shared_line:
            text += field.written if _is_current(field) else f" {_entry(field)}"
        else:
            kept = field.written.lstrip().startswith("#") and _is_current(field)
            text += "\n" + (field.written if kept else f"# {_entry(field)}")
        shared_line = field.key not in (REMARK, HEADER, *_RUNS_TO_THE_END)
    return re.sub(r"\n\n(?=#(?!\s*::))", "\n", text).lstrip("\n")


def _read_entry(written: str) -> Field:
    key, _, value = " ".join(written.partition("::")[2].split(maxsplit=1)).partition(" ")
    field = Field(key, value.strip() or None)
    return field if written == f"# {_entry(field)}" else field._replace(written=written)


def _is_current(field: Field) -> bool:
    return _read_entry(field.written)[:2] == field[:2]


def _entry(field: Field) -> str:
    return f"::{'_'.join(field.key.split()).lstrip(':') or '_'} {_value(field)}".rstrip()


def _remark(field: Field) -> str:
    is_current = field.written and read_comment(field.written)[0].value == field.value
    return field.written if is_current else f"# {_value(field)}".rstrip()


def _value(field: Field) -> str:
    if field.value is None or isinstance(field.value, str):
        return one_line(field.value or "")
    return one_line(json.dumps(field.value, ensure_ascii=False))


MARK = "penman_alignments"
"""The key of the metadata, which is never written to a PENMAN file."""

_INLINE, _IN_A_COMMENT = "inline", "comment"


def alignment_mark(value: Amr, is_inline: bool) -> Field:
    return Field(MARK, _INLINE if is_inline else _IN_A_COMMENT, _checksum(value))


def came_inline(sentence: Sentence) -> bool:
    return sentence.get(MARK) == _INLINE


def is_unchanged(value: Amr, sentence: Sentence) -> bool:
    """Whether the comments on its alignments still speak of this graph."""
    return any(f.key == MARK and f.written == _checksum(value) for f in sentence.metadata)


def _checksum(value: Amr) -> str:
    return f"{crc32(notation.write(value, one_line=True).encode(errors='replace')):08x}"


# Alignments in the `::alignments` comment, which names nodes by their addresses.
#
# JAMR writes `2-4|0.1+0.1.0`: a span of words, then nodes, counted from 0 without re-entrancies.
# ISI writes `2-1.2` or `2-1.2.r`: a word, then a node or its role, counted from 1.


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
        for address, span in _read_alignment(entry, style):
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


def _read_alignment(entry: str, style: Style) -> list[tuple[str, range]]:
    if style == "jamr" and (match := _JAMR.fullmatch(entry)):
        return [(address, range(int(match[1]), int(match[2]))) for address in match[3].split("+")]
    if style == "isi" and (match := _ISI.fullmatch(entry)):
        return [(match[2], range(int(match[1]), int(match[1]) + 1))]
    raise InputError(f"the alignment `{entry}` is neither like `2-4|0.1` nor like `2-1.2`")
