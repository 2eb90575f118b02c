"""FrameNet's `annotationSet` elements: reading them, and updating them to new tokens or frames."""

import re
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from difflib import SequenceMatcher
from xml.etree.ElementTree import Element as Xml
from xml.etree.ElementTree import SubElement
from zlib import crc32

from parser_backend.layers.frames.inventory import Catalogue
from parser_backend.layers.frames.value import NULLS, Element, FrameInstance
from parser_backend.layers.offsets import Span, Stretch, WordOffsets
from parser_backend.lexicons.base import Entry
from parser_backend.sentence import Sentence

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
        _add_layer(tag_set, f"{key}={value}")


def is_annotated(annotation_set: Xml) -> bool:
    """Whether the set is a frame annotation.

    The other sets hold a sentence's tags, a construction, or a target that was only chosen.
    """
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


def labels_in(annotation_set: Xml, name: str) -> Iterator[Xml]:
    return (label for layer in layers(annotation_set, name) for label in layer)


def stretch_of(label: Xml) -> Stretch | None:
    """A label's offsets in the text.

    FrameNet's `end` is the offset of the last character.
    """
    start, end = label.get("start", "").strip(), label.get("end", "").strip()
    if all(offset.isdecimal() and len(offset) < 10 for offset in (start, end)):
        return int(start), int(end) + 1
    return None


def _place(label: Xml, stretch: Stretch) -> None:
    label.attrib |= {"end": str(stretch[1] - 1), "start": str(stretch[0])}


def _add_label(layer: Xml, name: str, stretch: Stretch | None = None) -> Xml:
    label = SubElement(layer, "label", name=name)
    if stretch:
        _place(label, stretch)
    return label


def _add_layer(annotation_set: Xml, name: str) -> Xml:
    return SubElement(annotation_set, "layer", rank="1", name=name)


def span_of(label: Xml, ruler: WordOffsets) -> Span | None:
    stretch = stretch_of(label)
    return stretch and ruler.span(stretch)


def element_of(label: Xml, ruler: WordOffsets) -> Element | None:
    """The piece of an element that one label gives."""
    role = label.get("name", "").strip()
    if role and (span := span_of(label, ruler)):
        return Element(role, (span,))
    null = label.get("itype", "")
    return Element(role, null=null) if role and null in NULLS else None


def instance_of(annotation_set: Xml, ruler: WordOffsets) -> FrameInstance | None:
    """The frame instance in an annotation set.

    None if it has no target. Labels with the same name are the pieces of one element.
    """
    target = tuple(filter(None, (span_of(x, ruler) for x in labels_in(annotation_set, TARGET))))
    if not target:
        return None
    pieces = list(filter(None, (element_of(x, ruler) for x in labels_in(annotation_set, ELEMENTS))))
    filled: dict[str, tuple[Span, ...]] = {}
    for piece in pieces:
        filled[piece.role] = filled.get(piece.role, ()) + piece.spans
    elements = (
        *(Element(role, spans) for role, spans in filled.items() if spans),
        *(piece for piece in pieces if piece.null),
    )
    unit = annotation_set.get("luName", "").strip()
    return FrameInstance(target, frame_of(annotation_set), unit, elements)


# A sentence's original annotation sets, moved to its text and its tokens as they are now.


NO_TAG = "unk"


def relocated(original: Xml, text: str) -> Iterator[Xml]:
    """Copies of the sets, with those labels whose first and last characters are still there."""
    old_text, found = original.findtext("text", ""), original.findall("annotationSet")
    if old_text == text:
        yield from map(deepcopy, found)
        return
    blocks = SequenceMatcher(None, old_text, text, autojunk=False).get_matching_blocks()
    moved = {old + n: new + n for old, new, size in blocks for n in range(size)}
    for annotation_set in map(deepcopy, found):
        for layer in annotation_set:
            layer[:] = [label for label in layer if _move(label, moved)]
        if _still_holds(annotation_set):
            yield annotation_set


def with_one_tag_set(annotation_sets: list[Xml]) -> list[Xml]:
    """Readers expect the sentence's own layers in a first set. Joined sentences bring two."""
    own = [x for x in annotation_sets if tag_layers(x) and not frame_of(x)]
    first = own[0] if own else Xml("annotationSet", status=UNANNOTATED)
    for layer in (layer for later in own[1:] for layer in later):
        name = layer.get("name", "")
        same = tag_layers(first) if name in TAGS else layers(first, name)
        (same[0] if same else _add_layer(first, name)).extend(layer)
    return [first, *(x for x in annotation_sets if x not in own)]


def tag_words(tag_set: Xml, sentence: Sentence) -> None:
    """A label on each word, and on nothing else: that is how the file records the tokens."""
    layer = next(iter(tag_layers(tag_set)), None)
    layer = _add_layer(tag_set, TAGS[0]) if layer is None else layer
    tagged = {stretch_of(label): label for label in layer}
    layer[:] = []
    for stretch in word_stretches(sentence):
        if stretch in tagged:
            layer.append(tagged[stretch])
        else:
            _add_label(layer, NO_TAG, stretch)


def word_stretches(sentence: Sentence) -> list[Stretch]:
    """The words as far as the text shows them: parted by any space, and `du` as one."""
    ruler, unspaced = WordOffsets(sentence), re.compile(r"\S+")
    stretches = dict.fromkeys(ruler.stretch(Span(n, n)) for n in range(len(sentence.words)))
    return [
        run.span() for stretch in stretches for run in unspaced.finditer(sentence.text, *stretch)
    ]


def _move(label: Xml, moved: dict[int, int]) -> bool:
    if not (stretch := stretch_of(label)):
        return True
    first, last = moved.get(stretch[0]), moved.get(stretch[1] - 1)
    if first is None or last is None:
        return False
    _place(label, (first, last + 1))
    return True


def _still_holds(annotation_set: Xml) -> bool:
    if frame_of(annotation_set):
        return any(True for _ in labels_in(annotation_set, TARGET))
    return any(map(len, annotation_set))


# Annotation sets brought into line with a value, keeping all else in them that still holds.


_ABOUT_ELEMENTS = ("GF", "PT")
_FIRST_MADE_ID = 10**9

_LIKENESSES: tuple[Callable[[FrameInstance, FrameInstance], bool], ...] = (
    lambda old, new: old == new,
    lambda old, new: old.frame == new.frame and old.target == new.target,
    lambda old, new: old.frame == new.frame and not set(old.words).isdisjoint(new.words),
    lambda old, new: old.target == new.target,
)


def made_id(name: str) -> int:
    """A number for what the release does not number: far above its own, and always the same."""
    return _FIRST_MADE_ID + crc32(name.encode(errors="replace")) % _FIRST_MADE_ID


@dataclass(frozen=True)
class AnnotationSetUpdater:
    """Updates a sentence's original annotation sets to match its frame instances.

    `model` is the one that predicted the instances, if one did.
    """

    ruler: WordOffsets
    catalogue: Catalogue
    model: str | None

    def revised(self, annotation_sets: list[Xml], instances: Sequence[FrameInstance]) -> list[Xml]:
        """The annotation sets for these instances.

        The set of a deleted instance goes. One with only a target is used if it has a match.
        """
        had = {x: instance_of(x, self.ruler) for x in annotation_sets if frame_of(x)}
        paired, new = _pair({x: old for x, old in had.items() if old}, instances)
        kept = [x for x in annotation_sets if x in paired or not (had.get(x) and is_annotated(x))]
        for instance in new:
            kept.append(Xml("annotationSet"))
            paired[kept[-1]] = instance
        for annotation_set, instance in paired.items():
            if (old := had.get(annotation_set)) != instance:
                self._revise(annotation_set, old, instance)
            self._credit(annotation_set)
        return kept

    def _revise(self, annotation_set: Xml, old: FrameInstance | None, new: FrameInstance) -> None:
        entry = self.catalogue.entry(new.frame) or Entry(new.frame, "")
        if not old or (old.frame, old.unit) != (new.frame, new.unit):
            unit_id = entry.sense(new.unit).id or made_id(f"{new.frame} {new.unit}")
            annotation_set.attrib |= {"luID": str(unit_id), "luName": new.unit}
        before = _element_stretches(annotation_set)
        if not old or old.frame != new.frame:
            frame_id = entry.id or made_id(new.frame)
            annotation_set.attrib |= {"frameID": str(frame_id), "frameName": new.frame}
            annotation_set[:] = [x for x in annotation_set if x.get("name") != ELEMENTS]
        if not old or old.target != new.target:
            layer, _ = _emptied(annotation_set, TARGET)
            for span in new.target:
                _add_label(layer, TARGET, self.ruler.stretch(span))
        self._revise_elements(annotation_set, new, entry)
        gone = before - _element_stretches(annotation_set)
        for layer in annotation_set:
            if layer.get("name") in _ABOUT_ELEMENTS:
                layer[:] = [label for label in layer if stretch_of(label) not in gone]

    def _revise_elements(self, annotation_set: Xml, instance: FrameInstance, entry: Entry) -> None:
        layer, labels = _emptied(annotation_set, ELEMENTS)
        known = {element_of(label, self.ruler): label for label in labels}
        role_ids = {role.name: role.id for role in entry.roles}
        for piece in _pieces(instance):
            if piece in known:
                layer.append(known[piece])
                continue
            stretch = self.ruler.stretch(piece.spans[0]) if piece.spans else None
            label = _add_label(layer, piece.role, stretch)
            details = {"itype": piece.null, "feID": role_ids.get(piece.role)}
            label.attrib |= {name: str(value) for name, value in details.items() if value}

    def _credit(self, annotation_set: Xml) -> None:
        if self.model:
            annotation_set.set("status", BY_MODEL)
            for name in (TARGET, ELEMENTS):
                for label in labels_in(annotation_set, name):
                    label.set("cBy", self.model)
        elif annotation_set.get("status", UNANNOTATED) in (UNANNOTATED, BY_MODEL):
            annotation_set.set("status", BY_HAND)


def _pair(
    had: dict[Xml, FrameInstance], instances: Sequence[FrameInstance]
) -> tuple[dict[Xml, FrameInstance], list[FrameInstance]]:
    """Pair sets with instances, most similar first. Also returns the instances without a set."""
    paired, waiting = dict[Xml, FrameInstance](), list(instances)
    candidates = sorted(had, key=lambda x: not is_annotated(x))
    for alike in _LIKENESSES:
        for candidate in (x for x in candidates if x not in paired):
            if match := next((new for new in waiting if alike(had[candidate], new)), None):
                paired[candidate] = match
                waiting.remove(match)
    return paired, waiting


def _pieces(instance: FrameInstance) -> list[Element]:
    """One for each label."""
    filled = (Element(e.role, (span,)) for e in instance.elements for span in e.spans)
    return list(dict.fromkeys([*filled, *(e for e in instance.elements if e.null)]))


def _emptied(annotation_set: Xml, name: str) -> tuple[Xml, list[Xml]]:
    """The set's one layer of this name, and the labels that have been taken from it."""
    labels = list(labels_in(annotation_set, name))
    first, *others = layers(annotation_set, name) or [_add_layer(annotation_set, name)]
    annotation_set[:] = [layer for layer in annotation_set if layer not in others]
    first[:] = []
    return first, labels


def _element_stretches(annotation_set: Xml) -> set[Stretch | None]:
    """The offsets of the set's frame elements, in layers of any rank."""
    labels = annotation_set.iterfind(f"layer[@name='{ELEMENTS}']/label")
    return set(map(stretch_of, labels))
