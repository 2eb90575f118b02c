"""Writing documents as brat's files. The text and the lines that still hold stay as they were."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple, cast

from parser_backend.documents import (
    NEW_DOCUMENT,
    NEW_PARAGRAPH,
    document_id,
    starts_document,
    starts_paragraph,
)
from parser_backend.formats.base import Output
from parser_backend.formats.brat import configuration
from parser_backend.formats.brat.annotations import Annotations, KnownTypes
from parser_backend.formats.brat.configuration import Declarations
from parser_backend.formats.brat.standoff import AS_IN_BRAT, NAME, Record, Ruler, visible
from parser_backend.formats.metadata import LOST_PREDICTION_MARKS, drop_metadata, record_in
from parser_backend.formats.plain import further_metadata
from parser_backend.formats.unpacking import ANNOTATIONS, SETTINGS, TEXT
from parser_backend.item import Item
from parser_backend.layers import is_relational, is_scheme
from parser_backend.layers.offsets import spans_of
from parser_backend.layers.relations.value import Letters, Markable, Relations, unused_name
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_UNSAFE = re.compile(r'[\x00-\x1f<>:"\\|?*]|^[. ]+|[. ]+$')
_LONGEST_NAME = 240
"""In bytes. With a number and an extension, it is what file systems allow."""


class _Share(NamedTuple):
    """`value` is None for a sentence that is not annotated. Joined ones have several records."""

    sentence: Sentence
    value: Relations | None
    records: list[Record]


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """The `.ann` of one document, which is all that one stream can hold."""
    written = [(name, text) for name, text in files(items, output) if not name.endswith(SETTINGS)]
    if sum(name.endswith(TEXT) for name, _ in written) > 1:
        raise InputError("`brat` has two files for each document: write them to a folder or a zip")
    output.cautions.append("this is the `.ann` alone: name a file or a folder to get its text too")
    yield from (text for name, text in written if name.endswith(ANNOTATIONS))


def files(items: Iterable[Item], output: Output) -> Iterator[tuple[str, str]]:
    """Each file's path and text."""
    collection = _Collection(output)
    for name, shares in collection.documents(items):
        yield from collection.files_of(name, shares)
    yield from collection.settings()


@dataclass
class _Collection:
    output: Output
    types: KnownTypes = field(default_factory=KnownTypes)
    _layer: str | None = None
    _settings: dict[str, str] = field(default_factory=dict)
    _names: set[str] = field(default_factory=set)
    _is_foreign: bool = False
    """Whether it has a document that did not come from brat."""

    def documents(self, items: Iterable[Item]) -> Iterator[tuple[str, list[_Share]]]:
        name, origin, shares = "", None, list[_Share]()
        for item in self.output.tokenised(items):
            sentence = item.sentence
            records, came_from = self._records(sentence)
            is_other = None not in (origin, came_from) and came_from != origin
            if shares and (starts_document(sentence) or is_other):
                yield name, shares
                shares = []
            if not shares:
                name, origin = document_id(sentence.metadata) or came_from or "document", None
            origin = came_from or origin
            shares.append(_Share(sentence, self._value(item), records))
        if shares:
            yield name, shares

    def files_of(self, name: str, shares: Sequence[_Share]) -> Iterator[tuple[str, str]]:
        records = [record for share in shares for record in share.records]
        for path, text in (each for record in records for each in record.files.items()):
            path = _safe(path.removesuffix(SETTINGS)) + SETTINGS
            if self._settings.setdefault(path, text) != text:
                self.output.left_out["configuration files that differ from an earlier one"] += 1
            elif PurePosixPath(path).name == configuration.FILE:
                self.types.declare(Declarations.read(text))
        self._is_foreign |= not records
        taken = _CaseBlind(self._names)
        self._names.add((name := unused_name(_safe(name), taken)).casefold())
        text = "".join(_texts(shares))
        yield name + TEXT, text
        if any(share.value is not None for share in shares):
            ruler = Ruler(text, records[0].counting if records else AS_IN_BRAT)
            is_whole = text == "".join(record.text for record in records)
            values = [(share.value or Relations(), share.sentence) for share in shares]
            kept = [(n, line) for n, s in enumerate(shares) for r in s.records for line in r.lines]
            annotations = Annotations(values, ruler, self.types, self.output)
            yield name + ANNOTATIONS, annotations.text(kept, is_whole)

    def settings(self) -> Iterator[tuple[str, str]]:
        """A collection that came without `annotation.conf` goes without one."""
        paths = [p for p in self._settings if PurePosixPath(p).name == configuration.FILE]
        if not paths and self._is_foreign and self._layer:
            paths = [configuration.FILE]
        new = self.types.added.declarations(self.types.declared)
        changed = {path: new.added_to(self._settings.get(path, "")) for path in paths}
        yield from ((path, text) for path, text in (self._settings | changed).items())

    def _records(self, sentence: Sentence) -> tuple[list[Record], str | None]:
        """A sentence's records, and the name of their document. Other metadata is left out."""
        records, name = [], None
        for entry in further_metadata(sentence):
            found = record_in(entry)
            if found and found[0] == NAME and (record := Record.unpacked(found[1])):
                records.append(record)
                name = name or str(entry.value)
            elif not entry.key.startswith((NEW_DOCUMENT, NEW_PARAGRAPH)):
                drop_metadata([entry], self.output)
        return records, name

    def _value(self, item: Item) -> Relations | None:
        """Spans without relations are written too. A collection holds the first layer met."""
        able = [a.layer for a in item.annotations if a.layer == "entities" or is_scheme(a.layer)]
        if able and not self._layer:
            self._layer = max(able, key=is_relational)
            self.types.scheme = self.output.schemes.get(self._layer)
        if not (annotation := self.output.choose(item, self._layer)):
            return None
        self.output.left_out[LOST_PREDICTION_MARKS] += annotation.predicted
        if is_relational(annotation.layer):
            return cast("Relations", annotation.value)
        letters, spans = Letters(item.sentence), dict[str, Markable]()
        for words, label in annotation.value:
            if pieces := letters.tidied(spans_of(words or range(len(item.sentence.words)))):
                name = unused_name(letters.usual_name(pieces), spans)
                spans[name] = Markable(pieces, name, label)
        return Relations.of(spans.values(), ())


@dataclass(frozen=True)
class _CaseBlind:
    """Names that differ only in case are one file on some systems."""

    folded: set[str]

    def __contains__(self, name: object) -> bool:
        return str(name).casefold() in self.folded


def _safe(name: str) -> str:
    """A path that stays within its folder, on any system.

    >>> _safe("../news/a:b"), _safe("..")
    ('news/a_b', 'document')
    """
    parts = (part for part in name.split("/") if part.strip(". "))
    cut = (part.encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore") for part in parts)
    return "/".join(_UNSAFE.sub("_", part) for part in cut) or "document"


def _texts(shares: Sequence[_Share]) -> Iterator[str]:
    """The document's text, as it came wherever the sentences still spell it.

    Sentences may have been split and joined since, so they are taken in runs.
    """
    run, spelled, original, is_first = list[_Share](), "", "", True
    for number, share in enumerate(shares, 1):
        run.append(share)
        spelled += visible(share.sentence.text)
        original += "".join(record.text for record in share.records)
        wanted = visible(original)
        if wanted == spelled:
            yield original
        elif wanted.startswith(spelled) and number < len(shares):
            continue
        else:
            for each in run:
                yield _gap(each, is_first, bool(original)) + each.sentence.text
                is_first = False
            if number == len(shares):
                yield original[len(original.rstrip()) :] if original else "\n"
        run, spelled, original, is_first = [], "", "", False


def _gap(share: _Share, is_first: bool, is_split_off: bool) -> str:
    """The white space before a sentence. One that did not come from brat gets a line."""
    if share.records and share.sentence.origin == NAME:
        text = share.records[0].text
        return text[: text.find(visible(text)[:1])]
    if is_first or is_split_off:
        return "" if is_first else " "
    return "\n\n" if starts_paragraph(share.sentence.metadata) else "\n"
