"""`.anno` files: items between `---` lines, each with sections such as `% TEXT` and `% ANNO`."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from parser_backend.formats import gfl_records
from parser_backend.formats.base import EMPTY, Format, Output
from parser_backend.formats.gfl_records import SPELLING, GflRecord
from parser_backend.formats.metadata import drop_metadata
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.problem import LINE_BREAK, Place, Problem, Severity
from parser_backend.sentence import Field, Sentence

_ID, _TEXT, _ANNO, _AUTHOR, _MODEL = "ID", "TEXT", "ANNO", "ANNOTATOR", "PREDICTED BY"
_OWN = (_ID, _TEXT, _ANNO, _AUTHOR, _MODEL)
_COMMENTS = "comments"

_KNOWN = "|".join([*_OWN, "NOTES", "POS TEXT", "RAW TEXT"])
_HEADING = re.compile(rf"\s*%\s*(?:({_KNOWN})(?:\s+(.*))?|((?i:{_KNOWN})|[A-Z][A-Z0-9 _.-]+))")
_SEPARATOR = re.compile(r"\s*-{3,}")
# A backslash keeps a line of content from being taken for a heading or a separator.
_GUARDED = re.compile(rf"\\*(?:{_HEADING.pattern}|{_SEPARATOR.pattern})\s*")
_COMMENT = re.compile(r"\s*//(\s|$)")


@dataclass
class _Block:
    """An item's lines by heading. Those before any heading are under the empty one."""

    start: int = 0
    sections: dict[str, list[tuple[int, str]]] = field(default_factory=dict)

    def text(self, heading: str) -> str:
        return "\n".join(line for _, line in self.sections.get(heading, ())).strip("\n")


def sniff(opening: list[str]) -> float:
    headings = {(m[1] or m[3]).upper() for line in opening if (m := _HEADING.fullmatch(line))}
    return 0.95 if headings & {_TEXT, _ANNO} else 0.6 * (_ID in headings)


def read(source: Source) -> Iterator[Item | Problem]:
    for block in _blocks(source.lines()):
        if block.text(_TEXT):
            yield _item(block)
        elif (stray := _uncommented(block.text(""))) or block.sections.keys() - {""}:
            severity: Severity = "error" if stray or block.text(_ANNO) else "warning"
            message = "this item is passed over, since it has no sentence under `% TEXT`"
            yield Problem(severity, message, Place(block.start))


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for record in gfl_records.records(items, output):
        if record.annotation and not (record.notation or record.author_in("gfl") or record.model):
            output.omit(record.annotation, EMPTY)
        yield "---\n" + "".join(_sections(record, output)) + "\n"


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[_Block]:
    block, heading = _Block(), ""
    for number, line in lines:
        if _SEPARATOR.fullmatch(line):
            yield block
            block, heading = _Block(), ""
            continue
        if match := _HEADING.fullmatch(line):
            heading, line = (match[1] or match[3]).upper(), match[2] or ""
            forgotten_separator = heading in (_ID, _TEXT) and _ANNO in block.sections
            if _TEXT in block.sections and (heading == _TEXT or forgotten_separator):
                yield block
                block = _Block()
        elif _GUARDED.fullmatch(line):
            line = line.removeprefix("\\")
        if line or match or heading:
            block.start = block.start or number
            block.sections.setdefault(heading, []).append((number, line))
    yield block


def _item(block: _Block) -> Item:
    lines = block.text(_TEXT).split("\n")
    tokens = _uncommented(block.text(_TEXT)) or lines
    spelled = "\n".join(tokens)
    remarks = "\n".join(filter(None, [block.text(""), *(s for s in lines if s not in tokens)]))
    fields = {_COMMENTS: remarks} if remarks else {}
    fields |= {_key(name): block.text(name) for name in block.sections if name not in ("", *_OWN)}
    words = gfl_records.read_words(gfl_records.split(spelled), older_indices=True)
    sentence = gfl_records.make_sentence(words, block.text(_ID).strip() or None, fields, "gfl")
    annotated = block.text(_ANNO) or block.text(_AUTHOR) or block.text(_MODEL)
    annotations = (_annotation(block, sentence, spelled),) if annotated else ()
    return Item(sentence, annotations, line=block.start)


def _annotation(block: _Block, sentence: Sentence, spelled: str) -> Annotation:
    annotation = gfl_records.read_annotation(block.text(_ANNO), sentence, spelled)
    author, model = block.text(_AUTHOR).strip(), block.text(_MODEL).strip()
    return replace(
        annotation,
        author=model or author or None,
        predicted=bool(model),
        metadata={**annotation.metadata, **({"user": author} if author else {})},
        line=next((number for number, line in block.sections.get(_ANNO, ()) if line), None),
    )


def _uncommented(text: str) -> list[str]:
    return [line for line in text.split("\n") if line and not _COMMENT.match(line)]


def _key(heading: str) -> str:
    return "pos" if heading == "POS TEXT" else heading.lower()


def _sections(record: GflRecord, output: Output) -> Iterator[str]:
    fields = record.fields
    comments = record.sentence.get(_COMMENTS)
    if isinstance(comments, str) and all(map(_COMMENT.match, LINE_BREAK.split(comments))):
        fields = [entry for entry in fields if entry.key != _COMMENTS]
        yield comments + "\n"
    names = {_ID: record.id, _AUTHOR: record.author_in("gfl"), _MODEL: record.model}
    for heading, name in names.items():
        if name:
            yield f"% {heading} {' '.join(name.split())}\n"
    for key, value, _ in fields:
        heading = "POS TEXT" if key == "pos" else key.upper()
        if (match := _HEADING.fullmatch(f"% {heading}")) and not match[2] and heading not in _OWN:
            yield _section(heading, value if isinstance(value, str) else json.dumps(value))
        else:
            drop_metadata([Field(key, value)], output)
    yield _section(_TEXT, record.spelled(older_indices=True))
    yield "\n" + _section(_ANNO, record.notation)
    if record.annotation and record.annotation.metadata.keys() - {SPELLING, "user"}:
        output.left_out["annotations' times, comments and other details"] += 1


def _section(heading: str, content: str) -> str:
    lines = (line.rstrip(" \t") for line in LINE_BREAK.split(content.strip("\r\n")) if content)
    guarded = ("\\" * bool(_GUARDED.fullmatch(line)) + line + "\n" for line in lines)
    return f"% {heading}\n{''.join(guarded)}"


FORMAT = Format("gfl", "GFL", ".anno", ("gfl",), sniff, read, write, lacks=["multiword tokens"])
