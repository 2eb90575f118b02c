"""Frames over new tokens, and over sentences that are split or joined."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from parser_backend.layers.base import Carried
from parser_backend.layers.frames.draft import Draft
from parser_backend.layers.frames.notation import Outline
from parser_backend.layers.frames.phrases import Phrases
from parser_backend.layers.frames.value import Element, Frames, Instance
from parser_backend.layers.phrasing.offsets import Ruler
from parser_backend.layers.phrasing.runs import Span
from parser_backend.retokenising import Retokenisation


def carry(value: Frames, change: Retokenisation, text: str | None = None) -> Carried[Frames]:
    """An instance goes with the first word of its target. A span grows to whole words."""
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
    """`offset` is the number of the first sentence's words."""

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

    def instance(self, instance: Instance) -> Instance | None:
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
                f"{name} now takes in all of `{Ruler(self.change.new).text(carried)}`"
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
    draft = Draft(outline, Phrases(carrier.change.new))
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
