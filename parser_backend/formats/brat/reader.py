"""Reading a brat collection as sentences, each with its share of the spans and relations.

Sentences and tokens are made by rule from the text alone, so that two annotators' files agree in
them. A span may therefore cut a token, or go on in the next sentence.
"""

import re
from bisect import bisect_left, bisect_right
from codecs import BOM_UTF8
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import PurePath, PurePosixPath
from typing import NamedTuple

from parser_backend.documents import DOCUMENT_ID, NEW_PARAGRAPH
from parser_backend.formats.brat import configuration
from parser_backend.formats.brat.configuration import Declarations, Usage
from parser_backend.formats.brat.document import Standoff
from parser_backend.formats.brat.standoff import (
    NAME,
    Entry,
    KeptLine,
    Range,
    Record,
    lines_of,
    spaced,
    visible,
)
from parser_backend.formats.metadata import original_field
from parser_backend.formats.source import Source
from parser_backend.formats.unpacking import ANNOTATIONS, SETTINGS, TEXT, standoff_files
from parser_backend.item import Annotation, Item
from parser_backend.layers import RELATIONS_PREFIX, name_of_scheme
from parser_backend.layers.relations.value import (
    Letters,
    Markable,
    Relation,
    Relations,
    sorted_attributes,
    unused_name,
)
from parser_backend.limits import MOST_WORDS
from parser_backend.problem import InputError, Problem
from parser_backend.schemes import Scheme
from parser_backend.sentence import Field, Sentence
from parser_backend.tokenising import rules
from parser_backend.tokenising.boundaries import corrected
from parser_backend.tokenising.paragraphs import passages

LAYER = RELATIONS_PREFIX + NAME
MOST_LINES = 500_000

_SPAN = re.compile(r"T\d+\t\S+ \d+ \d+[\d ;]*\t")
_UNSEEN = re.compile("[\0\ufeff]")
_MOST_NAMED = 3


def sniff(opening: list[str]) -> float:
    """Only an `.ann` without its text comes to be rated, which `read` then asks for."""
    lines = [line for line in opening if line]
    is_standoff = all(re.match(r"[TERAMN#]\w*\t|\*\t", line) for line in lines)
    return float(is_standoff and any(map(_SPAN.match, lines)))


class _Document(NamedTuple):
    """`lines` are those of its `.ann`, if it has one. The first document has the `settings`."""

    name: str
    text: str
    lines: list[str] | None
    declared: Declarations | None
    settings: dict[str, str]
    warnings: list[Problem]


def read(source: Source) -> Iterator[Item | Problem]:
    line = 0
    for document in _documents(source):
        if isinstance(document, Problem):
            yield document
            continue
        declared, file = document.declared or Declarations(), document.name + ANNOTATIONS
        standoff = Standoff.read(document.text, document.lines or [], declared)
        problems = sorted(standoff.problems, key=lambda problem: problem.place or ())
        yield from document.warnings
        yield from (_in_file(problem, file, source) for problem in problems)
        shares = _Shares(document, standoff, list(_sentences(document.text)))
        yield from shares.items(source.layer or LAYER, line, _is_named(file, source))
        line += document.text.count("\n") + 1


def scheme_of(source: Source) -> tuple[Scheme, Callable[[Scheme], Scheme]] | None:
    """What the collection's `annotation.conf` declares, and a way to add all that its files use."""
    name, usage, schemes = name_of_scheme(source.layer or LAYER), Usage(), list[Scheme]()
    if not any(PurePosixPath(file).name == configuration.FILE for file in source.standoff_names):
        return None
    for document in (each for each in _documents(source) if isinstance(each, _Document)):
        declared = document.declared or Declarations()
        schemes += [declared.scheme(name)] if document.declared and not schemes else []
        Standoff.read(document.text, document.lines or [], declared).count_in(usage)
    return (schemes[0], usage.widening) if schemes and schemes[0].labels else None


def unread(packed: str) -> Iterator[str]:
    if record := Record.unpacked(packed):
        yield from ("lines that could not be read" for line in record.lines if _is_lost(line))
        yield from ("configuration files" for _ in record.files)


def _is_lost(line: KeptLine) -> bool:
    return not line.read and bool(visible(line.text))


def _is_named(file: str, source: Source) -> bool:
    """Whether the source goes by this file's name, so that a line of one is a line of the other."""
    return PurePath(source.name).name == file


def _in_file(problem: Problem, file: str, source: Source) -> Problem:
    if _is_named(file, source):
        return problem
    line = f":{problem.place.line}" if problem.place else ""
    return replace(problem, message=f"{file}{line}: {problem.message}", place=None)


def _documents(source: Source) -> Iterator[_Document | Problem]:
    names = source.standoff_names
    if not names:
        advice = "give its `.txt` and `.ann` files together, or their folder or zip"
        raise InputError(f"{source.name}: brat's annotations need their text: {advice}")
    with standoff_files(source.name, source.content) as files:
        known = (TEXT, ANNOTATIONS, SETTINGS)
        if others := [name for name in files if not name.endswith(known)]:
            more = f" and {len(others) - _MOST_NAMED:,} more" * (len(others) > _MOST_NAMED)
            yield Problem("warning", f"not read: {', '.join(others[:_MOST_NAMED])}{more}")
        settings, declared = dict[str, str](), dict[PurePosixPath, Declarations]()
        for name in (name for name in names if name.endswith(SETTINGS)):
            settings[name] = _decoded(name, files[name](), source.encoding)[0]
            if (path := PurePosixPath(name)).name == configuration.FILE:
                declared[path.parent] = Declarations.read(settings[name])
        for stem in sorted({name[:-4] for name in names if not name.endswith(SETTINGS)}):
            text, annotations = stem + TEXT, stem + ANNOTATIONS
            try:
                if text not in files:
                    raise InputError(f"{annotations} has no {text} beside it")
                content, warnings, encoding = _decoded(text, files[text](), source.encoding)
                if not visible(content):
                    is_idle = annotations not in files or not files[annotations]().strip()
                    yield Problem("warning" if is_idle else "error", f"{text} is empty")
                    continue
                lines = None
                if annotations in files:
                    given = files[annotations]()
                    lines = lines_of(_decoded(annotations, given, source.encoding, encoding)[0])
                    if len(lines) > MOST_LINES:
                        raise InputError(f"{annotations} has more than {MOST_LINES:,} lines")
            except InputError as error:
                yield Problem("error", str(error))
                continue
            near = (declared.get(folder) for folder in PurePosixPath(stem).parents)
            yield _Document(
                stem, content, lines, next(filter(None, near), None), settings, warnings
            )
            settings = {}


def _decoded(
    name: str, content: bytes, named: str | None, guessed: str | None = None
) -> tuple[str, list[Problem], str | None]:
    """A file's text with its line breaks and its mark, any warning, and the encoding if guessed.

    An `.ann` has too little text for a guess of its own, so it takes that of its `.txt`.
    """
    if not content.removeprefix(BOM_UTF8).strip():
        return content.decode(), [], None
    source = Source(name, content, named)
    if guessed and source.warning:
        source = replace(source, encoding=guessed)
    encoding, warning = source.detected_encoding, source.warning
    text = content.decode("utf-8" if encoding == "utf-8-sig" else encoding, "replace")
    if not warning:
        return text, [], None
    return text, [Problem("warning", f"{name}: {warning.message}")], encoding


class _Cut(NamedTuple):
    """A sentence, and where it ends in the document's text."""

    sentence: Sentence
    end: int
    starts_paragraph: bool


def _sentences(text: str) -> Iterator[_Cut]:
    text = _UNSEEN.sub(" ", text)
    for start, end in passages(text):
        passage = text[start:end]
        whole = corrected(passage, rules.sentences(rules.plain_tokens(passage)))
        longest = MOST_WORDS // 2
        parts = (own[n : n + longest] for own in whole for n in range(0, len(own), longest))
        for number, tokens in enumerate(parts):
            written = spaced(passage[tokens[0].start : tokens[-1].end])
            sentence = Sentence.from_forms((token.form for token in tokens), written)
            yield _Cut(sentence, start + tokens[-1].end, not number)


@dataclass
class _Shares:
    """Deals a document's spans, relations and lines out to its sentences."""

    document: _Document
    standoff: Standoff
    cuts: Sequence[_Cut]
    _spans: defaultdict[int, list[Markable]] = field(default_factory=lambda: defaultdict(list))
    _relations: defaultdict[int, list[Relation]] = field(default_factory=lambda: defaultdict(list))
    _names: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._letters = [Letters(cut.sentence) for cut in self.cuts]
        self._starts = [0, *accumulate(len(letters.text) for letters in self._letters)]
        self._attributes = self.standoff.attributes()
        self._deal_spans()
        self._deal_relations()

    def items(self, layer: str, lines_before: int, by_annotations: bool) -> Iterator[Item]:
        """An item's line is one of the `.ann` if that is the file which was named."""
        document, kept, start, line = self.document, self._kept_lines(), 0, lines_before + 1
        stem = re.sub(r"\s", "_", document.name)
        for place, (sentence, end, starts_paragraph) in enumerate(self.cuts):
            text = document.text[start : None if place == len(self.cuts) - 1 else end]
            settings = {} if place else document.settings
            record = Record(text, kept[place], self.standoff.ruler.counting, settings)
            metadata = (
                *[Field(DOCUMENT_ID, document.name)] * (not place),
                *[Field(NEW_PARAGRAPH, None)] * starts_paragraph,
                original_field(NAME, document.name, record.packed()),
            )
            own = replace(sentence, id=f"{stem}-{place + 1}", metadata=metadata, origin=NAME)
            value = Relations.of(self._spans[place], self._relations[place])
            annotations = () if document.lines is None else (Annotation(layer, value),)
            start, line = end, line + text.rstrip().count("\n")
            first = kept[place][0].number if kept[place] else None
            yield Item(own, annotations, line=first if by_annotations else line)

    def _deal_spans(self) -> None:
        """Names come from the text, and not from ids, which differ from one person to another."""
        taken, met, repeats = set[str](), Counter[str](), list[int]()
        for letters in self._letters:
            repeats.append(met[letters.text])
            met[letters.text] += 1
        for entry in sorted(self.standoff.spans, key=self._order):
            parts = self._parts(self.standoff.letters[entry.id])
            for number, (place, ranges) in enumerate(parts.items()):
                pieces = self._letters[place].pieces(ranges)
                if not number:
                    name = self._letters[place].usual_name(pieces)
                    name += f"-0{repeats[place]}" * bool(repeats[place])
                    taken.add(name := self._names.setdefault(entry.id, unused_name(name, taken)))
                said = () if number else sorted_attributes(self._attributes.get(entry.id, ()))
                self._spans[place].append(Markable(pieces, name, entry.label, said, bool(number)))

    def _order(self, entry: Entry) -> tuple[object, ...]:
        letters = self.standoff.letters
        arguments = sorted((role, letters[id_]) for role, id_ in entry.arguments)
        return letters[entry.id], entry.label, arguments

    def _parts(self, ranges: Sequence[Range]) -> Mapping[int, list[Range]]:
        """Cut ranges of the document's letters into those of its sentences."""
        parts, starts = defaultdict(list), self._starts
        for start, end in ranges:
            for place in range(bisect_right(starts, start) - 1, bisect_left(starts, end)):
                first, last = max(start, starts[place]), min(end, starts[place + 1])
                parts[place].append((first - starts[place], last - starts[place]))
        return parts

    def _deal_relations(self) -> None:
        for entry in self.standoff.entries.values():
            said = self._attributes.get(entry.id, ()) if entry.kind == "relation" else ()
            for source, label, target, kind in self.standoff.links(entry):
                is_symmetric = kind == "symmetric"
                if is_symmetric and self._place_of(source) < self._place_of(target):
                    source, target = target, source
                names = self._names[source], label, self._names[target]
                relation = Relation(*names, is_symmetric, sorted_attributes(said))
                self._relations[self._place_of(source)].append(relation)

    def _place_of(self, id_: str) -> int:
        """The sentence in which an annotation starts, or else the one that it rests on."""
        while id_ not in self.standoff.letters:
            id_ = self.standoff.by_id[id_].ids[0]
        return bisect_right(self._starts, self.standoff.letters[id_][0][0]) - 1

    def _kept_lines(self) -> defaultdict[int, list[KeptLine]]:
        kept = defaultdict(list)
        for number, text in enumerate(self.document.lines or (), 1):
            if entry := self.standoff.entries.get(number):
                place = self._place_of(entry.id if entry.kind == "span" else entry.ids[0])
                kept[place].append(KeptLine(number, text, self._names.get(entry.id, "")))
            else:
                kept[0].append(KeptLine(number, text, read=False))
        return kept
