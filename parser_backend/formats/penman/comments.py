"""Comment lines as a sentence's metadata, and back.

A line may hold several entries: `# ::id a.1 ::preferred`. An entry's `written` is its stretch of
the line, unless it has the line to itself in the usual way.
"""

import json
import re
from collections.abc import Iterable

from parser_backend.formats.conllu.comments import one_line
from parser_backend.sentence import Field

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
    """Entries keep their lines and their spelling, as far as they still say the same."""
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
