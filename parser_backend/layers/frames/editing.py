"""Gestures. Among their nodes, *words* are ids such as `w3`, in any order and perhaps apart.

| Action | Nodes | Key | Value | What it does |
|---|---|---|---|---|
| `add` | words | perhaps a unit | a frame | A new instance. The unit defaults to the lexicon's |
| `set` | instance | `frame` | a frame | Keeps the elements that the new frame has; finds its unit |
| `set` | instance | `unit` | a unit or nothing | |
| `target` | instance, words | | | Moves the target, and finds the unit for it |
| `delete` | instance | | | |
| `fill` | instance, words | a role | | The words replace whatever the role had |
| `extend` | instance, words | a role | | A further piece for the role, or its first |
| `repeat` | instance, words | a role | | One more element with the role: a second `ARGM-TMP` |
| `null` | instance | a role | `DNI`, `INI`, `CNI` or `INC` | Replaces whatever the role had |
| `relabel` | instance | a role | the new role | If the new role was marked null, that goes |
| `remove` | instance | a role | | |

`fill`, `extend`, `null`, `relabel` and `remove` also take the id of a filler after the instance's.
They then concern only that element, and need no key. Without one, they concern all the elements
with the role, but `extend` only the last.

`ids` gives the ids. That of a new instance is `frame:w3+w5` or `roleset:w3`, with `:2` after it
for a second frame on the same target. A refusal is an InputError that says why.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from parser_backend.graph import word_number
from parser_backend.layers.base import Conventions, Edit
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.draft import Draft
from parser_backend.layers.frames.evoking import unit_for
from parser_backend.layers.frames.inventory import Catalogue
from parser_backend.layers.frames.notation import Outline, Paragraph
from parser_backend.layers.frames.value import NULLS, Element, Instance, inventory_of
from parser_backend.layers.phrasing.lines import Line
from parser_backend.layers.phrasing.runs import Span, merged, spans_of, words_of
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence


def apply(text: str, sentence: Sentence, edit: Edit, conventions: Conventions) -> str:
    """
    >>> sentence = Sentence.from_forms(["Birds", "sing"])
    >>> edit = Edit("fill", ("roleset:w1", "w0"), key="ARG0")
    >>> print(apply("sing = sing.01  // or .02?", sentence, edit, Conventions()))
    sing = sing.01  // or .02?
      ARG0: Birds
    """
    if edit.action not in _ACTIONS:
        raise unknown_name("edit", edit.action, _ACTIONS)
    outline = Outline(text, sentence)
    outline.reading().require()
    gesture = _Gesture(outline, edit, conventions)
    _ACTIONS[edit.action](gesture)
    return gesture.draft.text()


class _Gesture:
    """An edit, with what its nodes stand for in the text."""

    def __init__(self, outline: Outline, edit: Edit, conventions: Conventions) -> None:
        self.outline, self.nodes, self.conventions = outline, edit.nodes, conventions
        self.key, self.value = edit.key.strip(), edit.value.strip()
        self.draft = Draft(outline, outline.phrases)

    @cached_property
    def paragraph(self) -> Paragraph:
        if not self.nodes or self.nodes[0] not in self.outline.paragraphs:
            raise InputError("choose one of the sentence's frames first")
        return self.outline.paragraphs[self.nodes[0]]

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        words = [word for word in map(word_number, self.nodes) if word is not None]
        if not words:
            raise InputError("choose some words first")
        if max(words) >= len(self.outline.phrases.names):
            raise InputError(f"the sentence has no word {max(words) + 1}")
        return spans_of(words)

    @cached_property
    def rows(self) -> list[tuple[Line, Element]]:
        """The elements that the filler and the role pick out."""
        rows = [row for row in self.paragraph.rows if self.key in ("", row[1].role)]
        fillers = [node for node in self.nodes[1:] if word_number(node) is None]
        if not fillers:
            return rows if self.key else []
        rows = [row for row in rows if ids.filler_id(self.nodes[0], row[1]) in fillers]
        if not rows:
            raise InputError(f"`{self.paragraph.bare.frame}` no longer has this element")
        return rows

    @property
    def role(self) -> str:
        return self.rows[0][1].role if self.rows else _required(self.key, "a role")

    def existing_rows(self) -> list[tuple[Line, Element]]:
        if not self.rows:
            raise InputError(f"`{self.paragraph.bare.frame}` has no `{self.role}` yet")
        return self.rows

    def unit(self, target: tuple[Span, ...], frame: str) -> str:
        forms = [self.outline.phrases.sentence.words[word] for word in words_of(target)]
        return unit_for(forms, frame, Catalogue.with_frame(frame, self.conventions))

    def refuse_twin(self, target: tuple[Span, ...], frame: str) -> None:
        if any((i.target, i.frame) == (target, frame) for i in self.outline.value.instances):
            raise InputError(f"`{self.outline.phrases.write(target)}` already evokes `{frame}`")

    def put(self, element: Element, rows: list[tuple[Line, Element]]) -> None:
        """The element takes the place of the rows."""
        for line, _ in rows[1:]:
            self.draft.remove(line)
        if rows:
            self.draft.set_element(rows[0][0], element)
        elif element not in self.paragraph.instance.elements:
            self.draft.add_element(self.paragraph, element)


def _required(name: str, kind: str) -> str:
    if not name:
        raise InputError(f"name {kind}")
    return name


def _add(gesture: _Gesture) -> None:
    target, frame = gesture.spans, _required(gesture.value, "a frame")
    gesture.refuse_twin(target, frame)
    gesture.draft.add_instance(Instance(target, frame, gesture.key or gesture.unit(target, frame)))


def _set(gesture: _Gesture) -> None:
    paragraph = gesture.paragraph
    if gesture.key == "unit":
        gesture.draft.set_instance(paragraph, replace(paragraph.bare, unit=gesture.value))
    elif gesture.key != ids.FRAME:
        raise unknown_name("key", gesture.key, (ids.FRAME, "unit"))
    elif gesture.value != paragraph.bare.frame:
        _set_frame(gesture, _required(gesture.value, "a frame"))


def _set_frame(gesture: _Gesture, frame: str) -> None:
    paragraph, old = gesture.paragraph, gesture.paragraph.bare
    gesture.refuse_twin(old.target, frame)
    catalogue, akin = (
        Catalogue.with_frame(frame, gesture.conventions),
        inventory_of(frame) == old.inventory,
    )
    entry = catalogue.entry(frame)
    unit = gesture.unit(old.target, frame)
    if akin and (not unit or (entry and old.unit in entry.units)):
        unit = old.unit
    gesture.draft.set_instance(paragraph, Instance(old.target, frame, unit))
    for line, element in paragraph.rows:
        if not akin or not catalogue.allows(frame, element.role):
            gesture.draft.remove(line)


def _target(gesture: _Gesture) -> None:
    old, target = gesture.paragraph.bare, gesture.spans
    if target != old.target:
        gesture.refuse_twin(target, old.frame)
        overlaps = not set(old.words).isdisjoint(words_of(target))
        unit = gesture.unit(target, old.frame) or (old.unit if overlaps else "")
        gesture.draft.set_instance(gesture.paragraph, Instance(target, old.frame, unit))


def _delete(gesture: _Gesture) -> None:
    gesture.draft.remove_instance(gesture.paragraph)


def _fill(gesture: _Gesture) -> None:
    gesture.put(Element(gesture.role, gesture.spans), gesture.rows)


def _extend(gesture: _Gesture) -> None:
    rows = [row for row in gesture.rows if row[1].spans][-1:] or gesture.rows
    had = rows[0][1].spans if rows else ()
    gesture.put(Element(gesture.role, merged([*had, *gesture.spans])), rows)


def _repeat(gesture: _Gesture) -> None:
    gesture.put(Element(gesture.role, gesture.spans), [])


def _null(gesture: _Gesture) -> None:
    if gesture.value not in NULLS:
        raise unknown_name("null instantiation", gesture.value, NULLS)
    gesture.put(Element(gesture.role, null=gesture.value), gesture.rows)


def _relabel(gesture: _Gesture) -> None:
    role, rows = _required(gesture.value, "the new role"), gesture.existing_rows()
    for row in gesture.paragraph.rows:
        line, element = row
        if row in rows:
            gesture.draft.set_element(line, replace(element, role=role))
        elif element.role == role and element.null:
            gesture.draft.remove(line)


def _remove(gesture: _Gesture) -> None:
    for line, _ in gesture.existing_rows():
        gesture.draft.remove(line)


_ACTIONS: dict[str, Callable[[_Gesture], None]] = {
    "add": _add,
    "set": _set,
    "target": _target,
    "delete": _delete,
    "fill": _fill,
    "extend": _extend,
    "repeat": _repeat,
    "null": _null,
    "relabel": _relabel,
    "remove": _remove,
}
