"""Annotation sets brought into line with a value, keeping all else in them that still holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element as Xml
from zlib import crc32

from parser_backend.formats.framenet import annotation_sets as sets
from parser_backend.layers.frames.inventory import Catalogue
from parser_backend.layers.frames.value import Element, Instance
from parser_backend.layers.phrasing.offsets import Ruler, Stretch
from parser_backend.lexicons.base import Entry

_ABOUT_ELEMENTS = ("GF", "PT")
_FIRST_MADE_ID = 10**9

_LIKENESSES: tuple[Callable[[Instance, Instance], bool], ...] = (
    lambda old, new: old == new,
    lambda old, new: old.frame == new.frame and old.target == new.target,
    lambda old, new: old.frame == new.frame and not set(old.words).isdisjoint(new.words),
    lambda old, new: old.target == new.target,
)


def made_id(name: str) -> int:
    """A number for what the release does not number: far above its own, and always the same."""
    return _FIRST_MADE_ID + crc32(name.encode(errors="replace")) % _FIRST_MADE_ID


@dataclass(frozen=True)
class Reviser:
    """`model` is the one that predicted the instances, if one did."""

    ruler: Ruler
    catalogue: Catalogue
    model: str | None

    def revised(self, annotation_sets: list[Xml], instances: Sequence[Instance]) -> list[Xml]:
        """The set of a deleted instance goes. One with only a target is used if it has a match."""
        had = {x: sets.instance_of(x, self.ruler) for x in annotation_sets if sets.frame_of(x)}
        paired, new = _pair({x: old for x, old in had.items() if old}, instances)
        kept = [
            x for x in annotation_sets if x in paired or not (had.get(x) and sets.is_annotated(x))
        ]
        for instance in new:
            kept.append(Xml("annotationSet"))
            paired[kept[-1]] = instance
        for annotation_set, instance in paired.items():
            if (old := had.get(annotation_set)) != instance:
                self._revise(annotation_set, old, instance)
            self._credit(annotation_set)
        return kept

    def _revise(self, annotation_set: Xml, old: Instance | None, new: Instance) -> None:
        entry = self.catalogue.entry(new.frame) or Entry(new.frame, "")
        if not old or (old.frame, old.unit) != (new.frame, new.unit):
            unit_id = entry.sense(new.unit).id or made_id(f"{new.frame} {new.unit}")
            annotation_set.attrib |= {"luID": str(unit_id), "luName": new.unit}
        before = _element_stretches(annotation_set)
        if not old or old.frame != new.frame:
            frame_id = entry.id or made_id(new.frame)
            annotation_set.attrib |= {"frameID": str(frame_id), "frameName": new.frame}
            annotation_set[:] = [x for x in annotation_set if x.get("name") != sets.ELEMENTS]
        if not old or old.target != new.target:
            layer, _ = _emptied(annotation_set, sets.TARGET)
            for span in new.target:
                sets.add_label(layer, sets.TARGET, self.ruler.stretch(span))
        self._revise_elements(annotation_set, new, entry)
        gone = before - _element_stretches(annotation_set)
        for layer in annotation_set:
            if layer.get("name") in _ABOUT_ELEMENTS:
                layer[:] = [label for label in layer if sets.stretch_of(label) not in gone]

    def _revise_elements(self, annotation_set: Xml, instance: Instance, entry: Entry) -> None:
        layer, labels = _emptied(annotation_set, sets.ELEMENTS)
        known = {sets.element_of(label, self.ruler): label for label in labels}
        role_ids = {role.name: role.id for role in entry.roles}
        for piece in _pieces(instance):
            if piece in known:
                layer.append(known[piece])
                continue
            stretch = self.ruler.stretch(piece.spans[0]) if piece.spans else None
            label = sets.add_label(layer, piece.role, stretch)
            details = {"itype": piece.null, "feID": role_ids.get(piece.role)}
            label.attrib |= {name: str(value) for name, value in details.items() if value}

    def _credit(self, annotation_set: Xml) -> None:
        if self.model:
            annotation_set.set("status", sets.BY_MODEL)
            for name in (sets.TARGET, sets.ELEMENTS):
                for label in sets.labels(annotation_set, name):
                    label.set("cBy", self.model)
        elif annotation_set.get("status", sets.UNANNOTATED) in (sets.UNANNOTATED, sets.BY_MODEL):
            annotation_set.set("status", sets.BY_HAND)


def _pair(
    had: dict[Xml, Instance], instances: Sequence[Instance]
) -> tuple[dict[Xml, Instance], list[Instance]]:
    """The likest pair off first. Also returns the instances that are left without a set."""
    paired, waiting = dict[Xml, Instance](), list(instances)
    candidates = sorted(had, key=lambda x: not sets.is_annotated(x))
    for alike in _LIKENESSES:
        for candidate in (x for x in candidates if x not in paired):
            if match := next((new for new in waiting if alike(had[candidate], new)), None):
                paired[candidate] = match
                waiting.remove(match)
    return paired, waiting


def _pieces(instance: Instance) -> list[Element]:
    """One for each label."""
    filled = (Element(e.role, (span,)) for e in instance.elements for span in e.spans)
    return list(dict.fromkeys([*filled, *(e for e in instance.elements if e.null)]))


def _emptied(annotation_set: Xml, name: str) -> tuple[Xml, list[Xml]]:
    """The set's one layer of this name, and the labels that have been taken from it."""
    labels = list(sets.labels(annotation_set, name))
    first, *others = sets.layers(annotation_set, name) or [sets.add_layer(annotation_set, name)]
    annotation_set[:] = [layer for layer in annotation_set if layer not in others]
    first[:] = []
    return first, labels


def _element_stretches(annotation_set: Xml) -> set[Stretch | None]:
    """Of any rank."""
    labels = annotation_set.iterfind(f"layer[@name='{sets.ELEMENTS}']/label")
    return set(map(sets.stretch_of, labels))
