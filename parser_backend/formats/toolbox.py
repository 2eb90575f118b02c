r"""Toolbox's and Shoebox's interlinear text, whose fields start with markers such as `\tx`.

A record starts at the marker of its id. A long sentence is wrapped into several bundles of lines,
each of which starts with the text. A line without a marker continues the field before it.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from parser_backend.formats.base import Format, Roles
from parser_backend.formats.interlinear import roles as role
from parser_backend.formats.interlinear.alignment import Line, glossed_words
from parser_backend.formats.interlinear.words import Record, refuse_writing
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Field
from parser_backend.tokenising.boundaries import ends_sentence

_KEYS = {
    role.TRANSLATION: "translation",
    role.SPEAKER: "speaker",
    role.START: "start_time",
    role.END: "end_time",
}
_ROLES = (role.TEXT, *role.OF_WORDS, role.TRANSLATION, role.ID, role.SPEAKER, role.START, role.END)
_FIELD = re.compile(r"[ \t]*\\([^\s\\]+)[ \t]?(.*)")
_USUAL = {"ref", "tx", "t", "mb", "m", "ge", "gl", "g", "ps", "ft", "f", "lx", "ELANBegin"}
_OF_A_TEXT = "id"
_TRANSCRIPTIONS = ("trs", "or", "utterance")
"""They stand for the text of a record that is not interlinearised yet."""


class _Field(NamedTuple):
    line: int
    marker: str
    value: str
    follows_gap: bool


Chosen = Mapping[str, str | None]


def _sniff(opening: list[str]) -> float:
    filled = [line for line in opening if line]
    markers = [found[1] for found in map(_FIELD.match, filled) if found]
    is_marked = len(markers) > len(filled) / 3 and len(_USUAL.intersection(markers)) > 1
    return float(is_marked or any(re.match(r"\s*\\_sh\s+v\d", line) for line in filled[:3]))


def _fields(source: Source) -> Iterator[_Field]:
    """The fields, less Toolbox's own header. Text before the first has the empty marker."""
    held, gap = _Field(1, "", "", False), False
    for number, line in source.lines():
        if found := _FIELD.match(line.replace("\xa0", " ")):
            if not held.marker.startswith("_") and (held.marker or held.value):
                yield held
            held = _Field(number, found[1], found[2], gap)
        elif line.strip():
            held = held._replace(value=f"{held.value} {line.strip()}".lstrip())
        gap = not line.strip()
    if not held.marker.startswith("_"):
        yield held


def _roles(source: Source) -> Roles:
    sizes, openers = Counter[str](), list[str]()
    for field in _fields(source):
        if field.marker:
            sizes[field.marker] += bool(field.value.strip())
            openers += [field.value] if field.marker == next(iter(sizes)) else []
    names, chosen = role.choose_roles(sizes, _ROLES, source)
    # A database's record marker is its first, whatever it is called.
    is_key = len(set(openers)) == len(openers) > 1 and names[0] not in chosen.values()
    if is_key and chosen[role.ID] is None and role.ID not in source.roles:
        chosen = {**chosen, role.ID: names[0]}
    return Roles(names, chosen)


def _read(source: Source) -> Iterator[Item | Problem]:
    roles = _roles(source)
    if not roles.chosen[role.TEXT]:
        if "lx" in roles.names:
            advice = "for its examples, give their marker the role `text` (--role)"
            raise InputError(f"{source.name} is a Toolbox dictionary, and not a text: {advice}")
        raise role.no_text(source, roles)
    return _items(_fields(source), roles.chosen, source.letters)


def _items(fields: Iterable[_Field], chosen: Chosen, letters: str) -> Iterator[Item | Problem]:
    header: list[Field] = []
    for block in _records(fields, chosen):
        for number, part in enumerate(_sentences(block, chosen), 1):
            record = _record(part, chosen)
            if block[0].marker == chosen[role.ID] and (id := " ".join(block[0].value.split())):
                record.id = id if number == 1 else f"{id}.{number}"
            if record.text:
                record.fields[:0], header = header, []
                yield record.item("toolbox", letters)
            elif block[0].marker != chosen[role.ID]:
                header += (
                    f._replace(key="newdoc id") if f.key == _OF_A_TEXT else f for f in record.fields
                )
            else:
                yield _textless(record, chosen)
    if header:
        keys = ", ".join(f"`{field.key}`" for field in header)
        yield Problem("warning", f"no sentence follows these fields, so they are left out: {keys}")


def _textless(record: Record, chosen: Chosen) -> Problem:
    message = f"this record has no `\\{chosen[role.TEXT]}`, so it is left out"
    has_content = any(f.key not in ("speaker", "start_time", "end_time") for f in record.fields)
    return Problem("error" if has_content else "warning", message, Place(record.line))


def _records(fields: Iterable[_Field], chosen: Chosen) -> Iterator[list[_Field]]:
    r"""Cut at each id, and at each `\id`, which starts the header of a text."""
    block: list[_Field] = []
    for field in fields:
        if block and field.marker in (chosen[role.ID], _OF_A_TEXT):
            is_interlinear = field.marker != chosen[role.ID] and not field.follows_gap
            if not is_interlinear or block[0].marker != chosen[role.ID]:
                yield block
                block = []
        block.append(field)
    if block:
        yield block


def _sentences(block: Sequence[_Field], chosen: Chosen) -> Iterator[list[_Field]]:
    """Cut a record where its text goes on after a translation, and so is not merely wrapped."""
    has_id = block[0].marker == chosen[role.ID] != _OF_A_TEXT
    part: list[_Field] = []
    last_text, is_translated = None, False
    for field in block:
        if field.marker == chosen[role.TEXT]:
            if last_text is not None and (
                is_translated
                or (not has_id and (ends_sentence(last_text) or not chosen[role.TRANSLATION]))
            ):
                start = len(part) if field.follows_gap else _last_gap(part, field.marker)
                yield part[:start]
                part = part[start:]
            last_text, is_translated = field.value, False
        is_translated |= field.marker == chosen[role.TRANSLATION] and last_text is not None
        part.append(field)
    yield part


def _last_gap(part: Sequence[_Field], text: str) -> int:
    """Where the fields start that stand between a blank line and the next sentence's text."""
    for number in reversed(range(len(part))):
        if part[number].marker == text:
            break
        if part[number].follows_gap:
            return number
    return len(part)


def _record(fields: Sequence[_Field], chosen: Chosen) -> Record:
    record, roles = Record(fields[0].line), {marker: name for name, marker in chosen.items()}
    bundles: list[dict[str, _Field]] = []
    others: dict[str, list[str]] = {}
    for field in fields:
        name = roles.get(field.marker)
        if name == role.TEXT:
            bundles.append({name: field})
        elif name in role.OF_WORDS and bundles and name not in bundles[-1]:
            bundles[-1][name] = field
        elif name != role.ID:
            others.setdefault(_KEYS.get(name or "", field.marker or "note"), []).append(field.value)
    for bundle in bundles:
        text = bundle.pop(role.TEXT)
        lines = {name: _line(field) for name, field in bundle.items() if field.value.strip()}
        words, unfitting = glossed_words(_line(text, has_morphemes=False), lines)
        record.words += words
        record.text += f" {text.value}"
        for field in map(bundle.__getitem__, unfitting):
            others.setdefault(field.marker, []).append(field.value)
            cause = f"`\\{field.marker}` does not line up with `\\{text.marker}`"
            record.warn(f"{cause}, so it is kept as metadata", field.line)
    if not any(word.misc for word in record.words):
        record.words = []
    record.text = record.text.strip()
    for marker in filter(others.__contains__, _TRANSCRIPTIONS):
        record.text = record.text or " ".join(others.pop(marker)).strip()
    for key, values in others.items():
        record.add(key, " ".join(values))
    return record


def _line(field: _Field, has_morphemes: bool = True) -> Line:
    return Line(field.value, len(field.marker) + 2, has_morphemes)


FORMAT = Format(
    "toolbox", "Toolbox interlinear text", ".txt", (), _sniff, _read, refuse_writing, roles=_roles
)
