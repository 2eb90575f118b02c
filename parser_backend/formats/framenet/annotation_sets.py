"""The layers and labels of an `annotationSet` element, and the frame instance that they give."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element as Xml
from xml.etree.ElementTree import SubElement

from parser_backend.layers.frames.value import NULLS, Element, Instance
from parser_backend.layers.phrasing.offsets import Ruler, Stretch
from parser_backend.layers.phrasing.runs import Span

TARGET, ELEMENTS = "Target", "FE"
TAGS = ("PENN", "BNC")
UNANNOTATED, BY_HAND, BY_MODEL = "UNANN", "MANUAL", "AUTO"


def mark(tag_set: Xml, key: str) -> str | None:
    """What the name of an empty layer says of the sentence, as `unannotated=frames` does."""
    said = (layer.get("name", "").partition("=") for layer in tag_set)
    return next((value for name, _, value in said if name == key), None)


def set_mark(tag_set: Xml, key: str, value: str | None) -> None:
    tag_set[:] = [layer for layer in tag_set if layer.get("name", "").partition("=")[0] != key]
    if value:
        add_layer(tag_set, f"{key}={value}")


def is_annotated(annotation_set: Xml) -> bool:
    """The other sets hold a sentence's tags, a construction, or a target that was only chosen."""
    return bool(frame_of(annotation_set)) and annotation_set.get("status") != UNANNOTATED


def frame_of(annotation_set: Xml) -> str:
    return annotation_set.get("frameName", "").strip()


def layers(annotation_set: Xml, name: str) -> list[Xml]:
    """The layers of this name and of the first rank."""
    found = annotation_set.iterfind("layer")
    return [x for x in found if x.get("name") == name and x.get("rank", "1") in ("0", "1")]


def tag_layers(annotation_set: Xml) -> list[Xml]:
    """The layers with parts of speech."""
    return [layer for name in TAGS for layer in layers(annotation_set, name)]


def labels(annotation_set: Xml, name: str) -> Iterator[Xml]:
    return (label for layer in layers(annotation_set, name) for label in layer)


def stretch_of(label: Xml) -> Stretch | None:
    """FrameNet's `end` is the offset of the last character."""
    start, end = label.get("start", "").strip(), label.get("end", "").strip()
    if all(offset.isdecimal() and len(offset) < 10 for offset in (start, end)):
        return int(start), int(end) + 1
    return None


def place(label: Xml, stretch: Stretch) -> None:
    label.attrib |= {"end": str(stretch[1] - 1), "start": str(stretch[0])}


def add_label(layer: Xml, name: str, stretch: Stretch | None = None) -> Xml:
    label = SubElement(layer, "label", name=name)
    if stretch:
        place(label, stretch)
    return label


def add_layer(annotation_set: Xml, name: str) -> Xml:
    return SubElement(annotation_set, "layer", rank="1", name=name)


def span_of(label: Xml, ruler: Ruler) -> Span | None:
    stretch = stretch_of(label)
    return stretch and ruler.span(stretch)


def element_of(label: Xml, ruler: Ruler) -> Element | None:
    """The piece of an element that one label gives."""
    role = label.get("name", "").strip()
    if role and (span := span_of(label, ruler)):
        return Element(role, (span,))
    null = label.get("itype", "")
    return Element(role, null=null) if role and null in NULLS else None


def instance_of(annotation_set: Xml, ruler: Ruler) -> Instance | None:
    """None if it has no target. Labels with the same name are the pieces of one element."""
    target = tuple(filter(None, (span_of(x, ruler) for x in labels(annotation_set, TARGET))))
    if not target:
        return None
    pieces = list(filter(None, (element_of(x, ruler) for x in labels(annotation_set, ELEMENTS))))
    filled: dict[str, tuple[Span, ...]] = {}
    for piece in pieces:
        filled[piece.role] = filled.get(piece.role, ()) + piece.spans
    elements = (
        *(Element(role, spans) for role, spans in filled.items() if spans),
        *(piece for piece in pieces if piece.null),
    )
    unit = annotation_set.get("luName", "").strip()
    return Instance(target, frame_of(annotation_set), unit, elements)
