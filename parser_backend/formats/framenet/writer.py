"""Write FrameNet's full-text XML: one file, whose header lists every document in it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from tempfile import SpooledTemporaryFile
from xml.etree.ElementTree import Element as Xml
from xml.etree.ElementTree import SubElement

from parser_backend.formats.base import Output
from parser_backend.formats.framenet import annotation_sets as sets
from parser_backend.formats.framenet.annotation_sets import (
    NO_TAG,
    AnnotationSetUpdater,
    made_id,
    relocated,
    tag_words,
    with_one_tag_set,
    word_stretches,
)
from parser_backend.formats.framenet.reader import NAME, parse, tokenised
from parser_backend.formats.metadata import PREDICTED_BY, UNANNOTATED, with_originals
from parser_backend.formats.role_columns import within_inventory
from parser_backend.item import Annotation, Item
from parser_backend.layers.base import Conventions
from parser_backend.layers.frames.inventory import Catalogue
from parser_backend.layers.offsets import WordOffsets
from parser_backend.sentence import Sentence

_INDENT = " " * 4
_FORBIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_SPECIAL = re.compile(f'[&<>"\t\n\r{_FORBIDDEN}]')
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    space: f"&#{ord(space)};" for space in "\t\n\r"
}

FORBIDDEN = re.compile(f"[{_FORBIDDEN}]")
"""The characters that XML cannot hold. Each gets one stand-in, so that offsets stay true."""


def _markup(element: Xml, depth: int = 1) -> Iterator[str]:
    """
    >>> print(*_markup(Xml("label", name='"a" & b'), 0), end="")
    <label name="&quot;a&quot; &amp; b"/>
    """
    attributes = "".join(f' {name}="{_escaped(value)}"' for name, value in element.items())
    opening = f"{_INDENT * depth}<{element.tag}{attributes}"
    if element.text:
        yield f"{opening}>{_escaped(element.text)}</{element.tag}>\n"
    elif len(element):
        yield f"{opening}>\n"
        for child in element:
            yield from _markup(child, depth + 1)
        yield f"{_INDENT * depth}</{element.tag}>\n"
    else:
        yield f"{opening}/>\n"


def _escaped(text: str) -> str:
    return text if text.isalnum() else _SPECIAL.sub(_stand_in, text)


def _stand_in(found: re.Match[str]) -> str:
    return _ENTITIES.get(found[0]) or (" " if found[0].isspace() else "\ufffd")


_OPENING = """\
<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<?xml-stylesheet type="text/xsl" href="fullText.xsl"?>
<fullTextAnnotation xsi:schemaLocation="../schema/fullText.xsd" \
xmlns="http://framenet.icsi.berkeley.edu" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
"""
_CLOSING = "</fullTextAnnotation>\n"
_MOST_IN_MEMORY = 1 << 22
_LABELS = "labels of other layers that no longer hold"
_TEXTS = "texts that their words do not spell"
_TARGETS = "unannotated targets whose words have changed"


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write one full-text document.

    The header comes first but is known last, so the sentences wait in a temporary file.
    """
    writer = _Writer(output)
    with SpooledTemporaryFile(_MOST_IN_MEMORY, "w+", encoding="utf-8", newline="") as body:
        for item, records in with_originals(items, NAME, output):
            body.write("".join(_markup(writer.sentence(item, records))))
        output.left_out.update(+writer.lost)
        yield _OPENING + "".join(_markup(writer.header))
        body.seek(0)
        yield from iter(lambda: body.read(1 << 16), "")
    yield _CLOSING


def unread(record: str) -> Iterator[str]:
    _, sentence = parse(record)
    yield from ["labels of other layers"] * _other_labels(sentence)
    yield from ["unannotated targets"] * _unannotated(sentence)


@dataclass
class _Writer:
    output: Output
    header: Xml = field(default_factory=lambda: Xml("header"))
    lost: Counter[str] = field(default_factory=Counter)
    """What the records had, less what has been written of it."""
    _ids: set[tuple[str, str]] = field(default_factory=set)
    _latest: list[Xml] = field(default_factory=list)
    _rest: str = ""

    def sentence(self, item: Item, records: list[str]) -> Xml:
        sentence = _placed(item.sentence)
        self.output.left_out.update([_TEXTS] * (sentence is not item.sentence))
        originals = self._originals(sentence, records)
        element = Xml("sentence", originals[0].attrib if originals else {})
        SubElement(element, "text").text = sentence.text
        found = [x for original in originals for x in relocated(original, sentence.text)]
        self.lost[_TARGETS] -= _unannotated(found)
        annotation = within_inventory(self.output.choose(item, "frames"), "framenet", self.output)
        element.extend(self._revised(with_one_tag_set(found), annotation, sentence))
        tokens = [(token.start, token.end) for token in tokenised(element).tokens]
        if not sets.tag_layers(element[1]) or tokens != word_stretches(sentence):
            tag_words(element[1], sentence)
        # Without a frame, there is no annotation set whose status could say these.
        is_empty = annotation is not None and not annotation.value.instances
        sets.set_mark(element[1], UNANNOTATED, None if annotation else "frames")
        sets.set_mark(element[1], PREDICTED_BY, _model(annotation) if is_empty else None)
        self._number(element, sentence)
        self.lost[_LABELS] -= _other_labels(element)
        controls = FORBIDDEN.findall(sentence.text)
        self.output.left_out.update("control characters" for _ in controls)
        return element

    def _originals(self, sentence: Sentence, records: list[str]) -> list[Xml]:
        """The XML that a sentence came from.

        The later parts of a split sentence have no record, and draw on that of the first.
        """
        if not records and sentence.text.strip() not in self._rest:
            self._latest = []
        elif records:
            kept = list(map(parse, records))
            for corpus, _ in kept:
                self._list(corpus)
            self._latest = [original for _, original in kept]
            self._rest = " ".join(original.findtext("text", "") for original in self._latest)
            self.lost[_LABELS] += sum(map(_other_labels, self._latest))
            self.lost[_TARGETS] += sum(map(_unannotated, self._latest))
        self._rest = self._rest.partition(sentence.text.strip() or " ")[2]
        return self._latest

    def _list(self, corpus: Xml) -> None:
        if not corpus.attrib:
            return
        listed = next((x for x in self.header if x.attrib == corpus.attrib), None)
        listed = SubElement(self.header, "corpus", corpus.attrib) if listed is None else listed
        listed.extend([new for new in corpus if all(new.attrib != x.attrib for x in listed)])

    def _revised(
        self, annotation_sets: list[Xml], annotation: Annotation | None, sentence: Sentence
    ) -> list[Xml]:
        instances = annotation.value.instances if annotation else ()
        left_out, ruler = self.output.left_out, WordOffsets(sentence)
        spans = [
            s for i in instances for x in (i.target, *(e.spans for e in i.elements)) for s in x
        ]
        left_out.update("bounds within tokens" for s in spans if ruler.span(ruler.stretch(s)) != s)
        reviser = AnnotationSetUpdater(
            ruler, Catalogue.of("framenet", Conventions()), _model(annotation)
        )
        return reviser.revised(annotation_sets, instances)

    def _number(self, element: Xml, sentence: Sentence) -> None:
        """Give a sentence and its annotation sets their IDs.

        IDs must be numbers, and are kept distinct. Any other id becomes the `externalID`.
        """
        id = sentence.id or ""
        if id.isascii() and id.isdecimal() and len(id) < 10:
            element.attrib.setdefault("ID", id)
        self._identify(element, f"{id} {sentence.text}")
        if id and id != element.get("ID"):
            element.set("externalID", id)
        for place, annotation_set in enumerate(element[1:]):
            self._identify(annotation_set, f"{element.get('ID')} {place}")

    def _identify(self, element: Xml, name: str) -> None:
        id = element.get("ID")
        while id is None or (element.tag, id) in self._ids:
            id = str(made_id(f"{name} {id} {len(self._ids) if id else ''}"))
        self._ids.add((element.tag, id))
        element.set("ID", id)


def _model(annotation: Annotation | None) -> str | None:
    return (annotation.author or "a model") if annotation and annotation.predicted else None


def _placed(sentence: Sentence) -> Sentence:
    """The sentence with a text in which each token has offsets. One is made if need be."""
    tokens = sentence.tokens
    spelled = "".join("".join(token.form for token in tokens).split())
    if spelled == "".join(sentence.text.split()) and all(t.start < t.end for t in tokens):
        return sentence
    parts = {number: token.parts for number, token in enumerate(tokens)}
    placed = Sentence.from_forms((token.form for token in tokens), None, parts)
    return Sentence(placed.text, placed.tokens, sentence.id)


def _unannotated(annotation_sets: Iterable[Xml]) -> int:
    return sum(bool(sets.frame_of(x)) and not sets.is_annotated(x) for x in annotation_sets)


def _other_labels(sentence: Xml) -> int:
    """How many labels no value holds, and no writer made up."""
    edited = {
        layer
        for annotation_set in sentence
        for name in (sets.TARGET, sets.ELEMENTS)
        for layer in sets.layers(annotation_set, name)
    }
    others = (layer for layer in sentence.iter("layer") if layer not in edited)
    return sum(label.get("name") != NO_TAG for layer in others for label in layer)
