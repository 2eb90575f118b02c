"""Edits of frames and their elements, and carrying them over a change of tokens.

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

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from parser_backend.graph import word_number
from parser_backend.layers.base import Carried, Conventions, Edit
from parser_backend.layers.frames import ids, notation
from parser_backend.layers.frames.inventory import Catalogue, unit_for
from parser_backend.layers.frames.notation import INDENT, FramePhrases, InstanceLines, Outline
from parser_backend.layers.frames.value import (
    NULLS,
    Element,
    FrameInstance,
    Frames,
    inventory_of,
    position,
)
from parser_backend.layers.offsets import Span, WordOffsets, merged, spans_of, words_of
from parser_backend.layers.phrases import Lexeme, Line, PhraseError, spell_name
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

# A text in the course of a change. What still says the right thing stays as it was typed.


T = TypeVar("T")


class FramesDraft:
    """Frames notation that is being changed line by line."""

    def __init__(self, outline: Outline, phrases: FramePhrases) -> None:
        self._outline, self._phrases = outline, phrases
        self._lines = {line.number: line.text for line in outline.lines}
        self._before: defaultdict[int, list[str]] = defaultdict(list)

    def text(self) -> str:
        lines = []
        for number in range(len(self._outline.lines) + 1):
            lines += self._before[number]
            lines += [self._lines[number]] if number in self._lines else []
        return "\n".join(lines)

    def add_instance(self, instance: FrameInstance) -> None:
        """Insert an instance in sentence order, above any comments on the next one."""
        lines = self._outline.lines
        paragraphs = self._outline.paragraphs.values()
        later = [p.head.number for p in paragraphs if position(p.bare) > position(instance)]
        last = max((line.number for line in lines if line.text.strip()), default=-1)
        number = min(later, default=last + 1)
        while later and number and lines[number - 1].text.startswith("//"):
            number -= 1
        if not any(line.text for line in lines):
            self._lines.clear()
        self._before[number] += notation.write_instance(instance, self._phrases)

    def set_instance(self, paragraph: InstanceLines, instance: FrameInstance) -> None:
        """Change an instance's target, frame and unit."""
        line, changes = paragraph.head, []
        assert line.name
        typed = self._reread(notation.read_target, line)
        if not typed or typed.target != instance.target:
            changes.append((line.covering(line.words), self._phrases.write(instance.target)))
        if (paragraph.bare.frame, paragraph.bare.unit) != (instance.frame, instance.unit):
            changes.append((line.covering((line.name, *line.unit)), notation.write_frame(instance)))
        self._change(line, changes)

    def remove_instance(self, paragraph: InstanceLines, keep_comments: bool = True) -> None:
        for line in (paragraph.head, *(line for line, _ in paragraph.rows)):
            self.remove(line if keep_comments else line._replace(comment=""))

    def add_element(self, paragraph: InstanceLines, element: Element) -> None:
        """Insert an element in sentence order, indented as the others are."""
        order = replace(paragraph.bare, elements=(*paragraph.instance.elements, element)).elements
        rows = paragraph.rows
        earlier = [line for line, other in rows if order.index(other) < order.index(element)]
        indent = rows[0][0].text.removesuffix(rows[0][0].text.lstrip()) if rows else INDENT
        written = indent + notation.write_element(element, self._phrases)
        self._before[[paragraph.head, *earlier][-1].number + 1].append(written)

    def set_element(self, line: Line, element: Element) -> None:
        assert line.name
        typed, changes = self._reread(notation.read_element, line), []
        if not typed or typed.role != element.role:
            changes.append((line.name, spell_name(element.role)))
        if not typed or (typed.spans, typed.null) != (element.spans, element.null):
            filler = element.null or self._phrases.write(element.spans)
            # A word that touches the colon could be taken for part of the role.
            gap = " " * (line.sign is not None and line.sign.end == line.words[0].start)
            changes.append((line.covering(line.words), gap + filler))
        self._change(line, changes)

    def remove(self, line: Line) -> None:
        """Remove a line, keeping its comment."""
        if line.comment:
            self._lines[line.number] = line.text.removesuffix(line.text.lstrip()) + line.comment
        else:
            del self._lines[line.number]

    def _reread(self, read: Callable[[Line, FramePhrases], T], line: Line) -> T | None:
        try:
            return read(line, self._phrases)
        except PhraseError:
            return None

    def _change(self, line: Line, changes: list[tuple[Lexeme, str]]) -> None:
        text = line.text
        for lexeme, written in sorted(changes, key=lambda change: -change[0].start):
            text = text[: lexeme.start] + written + text[lexeme.end :]
        self._lines[line.number] = text


def apply(text: str, sentence: Sentence, edit: Edit, conventions: Conventions) -> str:
    """Apply an edit to the notation.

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
    context = _EditContext(outline, edit, conventions)
    _ACTIONS[edit.action](context)
    return context.draft.text()


class _EditContext:
    """An edit, with what its nodes stand for in the text."""

    def __init__(self, outline: Outline, edit: Edit, conventions: Conventions) -> None:
        self.outline, self.nodes, self.conventions = outline, edit.nodes, conventions
        self.key, self.value = edit.key.strip(), edit.value.strip()
        self.draft = FramesDraft(outline, outline.phrases)

    @cached_property
    def paragraph(self) -> InstanceLines:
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

    def refuse_duplicate(self, target: tuple[Span, ...], frame: str) -> None:
        if any((i.target, i.frame) == (target, frame) for i in self.outline.value.instances):
            raise InputError(f"`{self.outline.phrases.write(target)}` already evokes `{frame}`")

    def put(self, element: Element, rows: list[tuple[Line, Element]]) -> None:
        """Replace the rows by the element."""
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


def _add(context: _EditContext) -> None:
    target, frame = context.spans, _required(context.value, "a frame")
    context.refuse_duplicate(target, frame)
    context.draft.add_instance(
        FrameInstance(target, frame, context.key or context.unit(target, frame))
    )


def _set(context: _EditContext) -> None:
    paragraph = context.paragraph
    if context.key == "unit":
        context.draft.set_instance(paragraph, replace(paragraph.bare, unit=context.value))
    elif context.key != ids.FRAME:
        raise unknown_name("key", context.key, (ids.FRAME, "unit"))
    elif context.value != paragraph.bare.frame:
        _set_frame(context, _required(context.value, "a frame"))


def _set_frame(context: _EditContext, frame: str) -> None:
    paragraph, old = context.paragraph, context.paragraph.bare
    context.refuse_duplicate(old.target, frame)
    catalogue, akin = (
        Catalogue.with_frame(frame, context.conventions),
        inventory_of(frame) == old.inventory,
    )
    entry = catalogue.entry(frame)
    unit = context.unit(old.target, frame)
    if akin and (not unit or (entry and old.unit in entry.units)):
        unit = old.unit
    context.draft.set_instance(paragraph, FrameInstance(old.target, frame, unit))
    for line, element in paragraph.rows:
        if not akin or not catalogue.allows(frame, element.role):
            context.draft.remove(line)


def _target(context: _EditContext) -> None:
    old, target = context.paragraph.bare, context.spans
    if target != old.target:
        context.refuse_duplicate(target, old.frame)
        overlaps = not set(old.words).isdisjoint(words_of(target))
        unit = context.unit(target, old.frame) or (old.unit if overlaps else "")
        context.draft.set_instance(context.paragraph, FrameInstance(target, old.frame, unit))


def _delete(context: _EditContext) -> None:
    context.draft.remove_instance(context.paragraph)


def _fill(context: _EditContext) -> None:
    context.put(Element(context.role, context.spans), context.rows)


def _extend(context: _EditContext) -> None:
    rows = [row for row in context.rows if row[1].spans][-1:] or context.rows
    had = rows[0][1].spans if rows else ()
    context.put(Element(context.role, merged([*had, *context.spans])), rows)


def _repeat(context: _EditContext) -> None:
    context.put(Element(context.role, context.spans), [])


def _null(context: _EditContext) -> None:
    if context.value not in NULLS:
        raise unknown_name("null instantiation", context.value, NULLS)
    context.put(Element(context.role, null=context.value), context.rows)


def _relabel(context: _EditContext) -> None:
    role, rows = _required(context.value, "the new role"), context.existing_rows()
    for row in context.paragraph.rows:
        line, element = row
        if row in rows:
            context.draft.set_element(line, replace(element, role=role))
        elif element.role == role and element.null:
            context.draft.remove(line)


def _remove(context: _EditContext) -> None:
    for line, _ in context.existing_rows():
        context.draft.remove(line)


_ACTIONS: dict[str, Callable[[_EditContext], None]] = {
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


# Frames over new tokens, and over sentences that are split or joined.


def carry(value: Frames, change: Retokenisation, text: str | None = None) -> Carried[Frames]:
    """Move frames onto changed tokens.

    An instance goes with the first word of its target. A span grows to whole words.
    """
    carrier = _Carrier(change)
    carried = Frames(tuple(filter(None, map(carrier.instance, value.instances))))
    choices = tuple(dict.fromkeys(carrier.choices))
    outline = Outline(text or "", change.old)
    if not text or outline.reading().value != value:
        return Carried(carried, choices)
    text = _carried_text(outline, carrier)
    # Targets that have become the same stay in the order in which they were typed.
    return Carried(Outline(text, change.new).value, choices, text)


def join(first: Frames, second: Frames, offset: int) -> Frames:
    """Combine two sentences' frames. `offset` is the number of the first sentence's words."""

    def moved(spans: Iterable[Span]) -> tuple[Span, ...]:
        return tuple(s._replace(first=s.first + offset, last=s.last + offset) for s in spans)

    shifted = (
        replace(
            instance,
            target=moved(instance.target),
            elements=tuple(replace(e, spans=moved(e.spans)) for e in instance.elements),
        )
        for instance in second.instances
    )
    return Frames((*first.instances, *shifted))


@dataclass
class _Carrier:
    change: Retokenisation
    choices: list[str] = field(default_factory=list)

    def instance(self, instance: FrameInstance) -> FrameInstance | None:
        if not self.change.images[instance.target[0].first]:
            return None
        target = self._spans(instance.target, f"the target of `{instance.frame}`")
        elements = (self.element(element, instance.frame) for element in instance.elements)
        return replace(instance, target=target, elements=tuple(filter(None, elements)))

    def element(self, element: Element, frame: str) -> Element | None:
        spans = self._spans(element.spans, f"`{element.role}` of `{frame}`")
        return replace(element, spans=spans) if spans or element.null else None

    def _spans(self, spans: Iterable[Span], name: str) -> tuple[Span, ...]:
        images, spans = self.change.images, tuple(spans)
        carried = tuple(filter(None, map(self._span, spans)))
        if any(not images[word] for span in spans for word in span.words):
            fate = "lost the words that are" if carried else "was removed, since it is"
            self.choices.append(f"{name} {fate} now in another sentence")
        elif any(map(self._grows, spans)):
            self.choices.append(
                f"{name} now takes in all of `{WordOffsets(self.change.new).text(carried)}`"
            )
        return carried

    def _span(self, span: Span) -> Span | None:
        words = [new for old in span.words for new in self.change.images[old]]
        if not words:
            return None
        first, last, skip, trim = words[0], words[-1], 0, 0
        if span.skip and self._keeps_spelling(span.first):
            first, skip = self._past(self.change.images[span.first], span.skip)
        if span.trim and self._keeps_spelling(span.last):
            last, trim = self._past(reversed(self.change.images[span.last]), span.trim)
        return Span(first, last, skip, trim)

    def _grows(self, span: Span) -> bool:
        images = self.change.images
        before, after = images[span.first - 1 : span.first], images[span.last + 1 : span.last + 2]
        return (
            any(images[span.first][0] in image for image in before)
            or any(images[span.last][-1] in image for image in after)
            or (span.skip > 0 and not self._keeps_spelling(span.first))
            or (span.trim > 0 and not self._keeps_spelling(span.last))
        )

    def _keeps_spelling(self, word: int) -> bool:
        change = self.change
        return "".join(change.new.words[n] for n in change.images[word]) == change.old.words[word]

    def _past(self, words: Iterable[int], characters: int) -> tuple[int, int]:
        """The word in which a cut of so many characters ends, and what is cut from it."""
        for word in words:
            if characters < len(self.change.new.words[word]):
                break
            characters -= len(self.change.new.words[word])
        return word, characters


def _carried_text(outline: Outline, carrier: _Carrier) -> str:
    draft = FramesDraft(outline, FramePhrases(carrier.change.new))
    for paragraph in outline.paragraphs.values():
        if not (instance := carrier.instance(paragraph.bare)):
            draft.remove_instance(paragraph, keep_comments=False)
            continue
        draft.set_instance(paragraph, instance)
        for line, element in paragraph.rows:
            if carried := carrier.element(element, instance.frame):
                draft.set_element(line, carried)
            else:
                draft.remove(line)
    return draft.text()


# What completion needs of a sentence's frames: leaving decisions unsaid, and retyping little.


def without_open_elements(value: Frames, open_slots: Collection[str]) -> Frames:
    """Drop the elements of which a person has settled nothing: words, role or kind of null."""

    def is_open(link: ids.ElementLink) -> bool:
        slots = [link.head_slot, link.role_slot, *([link.null_slot] if link.element.null else [])]
        return all(name in open_slots for name in slots)

    def settled(node: str, instance: FrameInstance) -> FrameInstance:
        kept = (link.element for link in ids.links(node, instance) if not is_open(link))
        return replace(instance, elements=tuple(kept))

    return Frames(tuple(settled(*pair) for pair in ids.identified(value).items()))


def rewrite(text: str, value: Frames, sentence: Sentence) -> str:
    outline, wanted = Outline(text, sentence), ids.identified(value)
    draft = FramesDraft(outline, outline.phrases)
    for node, paragraph in outline.paragraphs.items():
        if (instance := wanted.pop(node, None)) is None:
            draft.remove_instance(paragraph)
            continue
        draft.set_instance(paragraph, instance)
        for line, element in paragraph.rows:
            if element not in instance.elements:
                draft.remove(line)
        for element in instance.elements:
            if element not in paragraph.instance.elements:
                draft.add_element(paragraph, element)
    for instance in wanted.values():
        draft.add_instance(instance)
    return draft.text()
