"""Read FrameNet's full-text XML. A file may hold several documents, one after another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element as Xml
from xml.etree.ElementTree import SubElement, tostring

from parser_backend.formats.framenet import annotation_sets as sets
from parser_backend.formats.metadata import PREDICTED_BY, UNANNOTATED, original_field
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.frames.value import FrameInstance, Frames
from parser_backend.layers.offsets import Stretch, WordOffsets
from parser_backend.lexicons.documents import XmlFile, parse_xml
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Sentence, Token

# A file's headers and sentences, each parsed apart so that a broken one costs no other.


_MARK = re.compile(r"<!--|-->|<(/?)(?:\w+:)?(header|sentence)(?![\w.-])(\s*>)?")
_INDENTATION = re.compile(r">[ \t]*\n\s*<")


class Chunk(NamedTuple):
    """The XML of one element of a file. `compact` is its text without the indentation."""

    line: int
    element: Xml
    compact: str


def _chunks(lines: Iterable[tuple[int, str]]) -> Iterator[Chunk | Problem]:
    for line, text in _cut(lines):
        try:
            yield Chunk(line, parse(text), _INDENTATION.sub("><", text))
        except InputError as error:
            _, number, cause = str(error).split(":", 2)
            message = f"the XML that starts at line {line} cannot be read:{cause}"
            yield Problem("error", message, Place(line + int(number) - 1))


def parse(text: str) -> Xml:
    """The element, without the prefixes of a namespace or the indentation."""
    root = parse_xml(XmlFile("", text.encode(errors="replace")))
    for element in root.iter():
        element.tag, element.tail = element.tag.rpartition(":")[2], None
        if element.tag != "text":
            element.text = None
    return root


def _cut(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Split the file into chunks, so that a broken element costs only itself.

    Each chunk ends with its closing tag or, if it lacks one, where the next chunk starts.
    """
    start, held, commented = 0, list[str](), False
    for number, line in lines:
        column = 0
        for mark in _MARK.finditer(line):
            if not mark[2] or commented:
                commented = mark[0] == "<!--" or (commented and mark[0] != "-->")
                continue
            closes = bool(mark[1])
            end = mark.end() if closes else mark.start()
            if start:
                yield start, "\n".join([*held, line[column:end]])
            start, held, column = 0 if closes else number, [], end
        if start:
            held.append(line[column:])
    if start:
        yield start, "\n".join(held)


_KEPT = "it is not shown, but is kept for export"


def _irregularities(
    annotated: Sequence[tuple[Xml, FrameInstance | None]], ruler: WordOffsets
) -> Iterator[str]:
    seen = set()
    for annotation_set, instance in annotated:
        frame = sets.frame_of(annotation_set)
        name = f"`{frame}` (annotation set {annotation_set.get('ID', 'without an ID')})"
        if instance is None:
            yield f"{name} has no target in the text: {_KEPT}"
            continue
        if (instance.target, frame) in seen:
            yield f"{name} repeats the frame of another set on the same target: both are kept"
        seen.add((instance.target, frame))
        for fault in _label_faults(annotation_set, ruler):
            yield f"in {name}, {fault}"


def _label_faults(annotation_set: Xml, ruler: WordOffsets) -> Iterator[str]:
    labels = [
        x for name in (sets.TARGET, sets.ELEMENTS) for x in sets.labels_in(annotation_set, name)
    ]
    pieces = [sets.element_of(label, ruler) for label in labels]
    for label, piece in zip(labels, pieces, strict=True):
        role, stretch = label.get("name", ""), sets.stretch_of(label)
        if piece is None:
            yield f"`{role}` lies on no word of the text: {_KEPT}"
        elif piece.spans and stretch != ruler.stretch(span := piece.spans[0]):
            yield f"`{role}` reaches beyond its words, `{ruler.text([span])}`: its offsets are kept"
        elif any(span.skip or span.trim for span in piece.spans):
            yield f"`{role}` cuts through a word, at `{ruler.text(piece.spans)}`: the cut is kept"
    for piece, times in Counter(filter(None, pieces)).items():
        if times > 1:
            yield f"the same `{piece.role}` is given {times} times: it is shown once"


NAME = "framenet"

_ROOT = re.compile(r"<(\w+:)?fullTextAnnotation[\s>]")


def sniff(opening: list[str]) -> float:
    start = "\n".join(opening[:20]).lstrip()
    return float(start.startswith("<") and bool(_ROOT.search(start)))


def read(source: Source) -> Iterator[Item | Problem]:
    header = Xml("header")
    for chunk in _chunks(source.raw_lines()):
        if isinstance(chunk, Problem):
            yield chunk
        elif chunk.element.tag == "header":
            header = chunk.element
        elif not chunk.element.findtext("text", "").strip():
            yield Problem("error", "this sentence has no text", Place(chunk.line))
        else:
            yield _item(chunk, header)


def tokenised(element: Xml) -> Sentence:
    """Tokenise at white space, and at the part-of-speech labels if they cover the text exactly."""
    text, tagged = element.findtext("text", ""), _tagged(element)
    if not _cover(tagged, text):
        tagged = [word.span() for word in re.finditer(r"\S+", text)]
    tokens = (Token(text[start:end], start, end) for start, end in tagged if text[start:end])
    return Sentence(text, tuple(tokens))


def _tagged(element: Xml) -> list[Stretch]:
    tags = (x for s in element for layer in sets.tag_layers(s) for x in layer)
    return sorted(set(filter(None, map(sets.stretch_of, tags))))


def _cover(tagged: list[Stretch], text: str) -> bool:
    spelled = "".join(text[start:end] for start, end in tagged)
    return spelled == "".join(text.split()) and all(a[1] <= b[0] for a, b in pairwise(tagged))


def _fitted(chunk: Chunk) -> tuple[Chunk, list[str]]:
    """The sentence with the text that its offsets count, and what must be said of that.

    Editors compose and decompose accents, and leave the offsets as they were.
    """
    text, tagged = chunk.element.findtext("text", ""), _tagged(chunk.element)
    if not tagged or _cover(tagged, text):
        return chunk, []
    for form in ("NFC", "NFD"):
        if _cover(tagged, normal := unicodedata.normalize(form, text)):
            next(chunk.element.iter("text")).text = normal
            message = f"the offsets fit this text only in Unicode's form {form}, so it is read so"
            return chunk._replace(compact=tostring(chunk.element, "unicode")), [message]
    words = {word.span() for word in re.finditer(r"\S+", text)}
    message = "the part-of-speech labels do not fit this text, so it is cut at spaces"
    return chunk, [] if words.issuperset(tagged) else [message]


def _item(chunk: Chunk, header: Xml) -> Item:
    (line, element, compact), notices = _fitted(chunk)
    plain = tokenised(element)
    ruler = WordOffsets(plain)
    annotated = [(x, sets.instance_of(x, ruler)) for x in element if sets.is_annotated(x)]
    model = _model([annotation_set for annotation_set, _ in annotated])
    value = Frames(tuple(instance for _, instance in annotated if instance))
    marks = [] if value.instances else element.findall("annotationSet")[:1]
    model = model or next((sets.mark(x, PREDICTED_BY) for x in marks), None)
    is_annotated = not any(sets.mark(x, UNANNOTATED) for x in marks)
    corpus = _corpus(element, header)
    document = "__".join(filter(None, (part.get("name") for part in corpus.iter())))
    kept = original_field(NAME, document, f"<kept>{tostring(corpus, 'unicode')}{compact}</kept>")
    return Item(
        Sentence(
            plain.text, plain.tokens, element.get("externalID") or element.get("ID"), (kept,), NAME
        ),
        (Annotation("frames", value, author=model, predicted=bool(model)),) * is_annotated,
        line=line,
        problems=tuple(
            Problem("warning", message, Place(line))
            for message in (*notices, *_irregularities(annotated, ruler))
        ),
    )


def _corpus(sentence: Xml, header: Xml) -> Xml:
    """What the header says of the sentence's corpus and document."""
    listed = [(corpus, document) for corpus in header.iter("corpus") for document in corpus]
    named = [pair for pair in listed if pair[1].get("ID") == sentence.get("docID")]
    found = Xml("corpus")
    for corpus, document in listed if len(listed) == 1 else named[:1]:
        found.attrib = corpus.attrib
        SubElement(found, "document", document.attrib)
    return found


def _model(annotated: list[Xml]) -> str | None:
    """The model that made all of these annotation sets, if one did."""
    if not annotated or any(x.get("status") != sets.BY_MODEL for x in annotated):
        return None
    return (
        next((x.get("cBy") for x in sets.labels_in(annotated[0], sets.TARGET)), None) or "a model"
    )
