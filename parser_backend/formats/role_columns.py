"""An instance as a column of labelled spans, none of which overlap."""

import re
from collections.abc import Iterable
from dataclasses import replace

from parser_backend.formats.base import Output
from parser_backend.item import Annotation
from parser_backend.layers.frames.value import Element, FrameInstance
from parser_backend.layers.offsets import Span

CONTINUED = "C-"

_OTHERS = {"propbank": "FrameNet frames", "framenet": "PropBank rolesets"}

Labelled = tuple[Span, str]


def elements_of(labelled: Iterable[Labelled], *, repeats_continue: bool = False) -> list[Element]:
    """Turn labelled spans into frame elements.

    A `C-` label is a further piece of the last element with that role, if there is one.

    In FrameNet's columns, so is a repeated label.

    >>> pieces = [(Span(0, 0), "ARG1"), (Span(3, 4), "C-ARG1")]
    >>> [(element.role, element.words) for element in elements_of(pieces)]
    [('ARG1', (0, 3, 4))]
    """
    elements: list[Element] = []
    for span, label in labelled:
        role = label.removeprefix(CONTINUED)
        earlier = [n for n, element in enumerate(elements) if element.role == role]
        if earlier and (repeats_continue or role != label):
            elements[earlier[-1]] = Element(role, (*elements[earlier[-1]].spans, span))
        else:
            elements.append(Element(label, (span,)))
    return elements


def labelled_spans(instance: FrameInstance, taken: Iterable[int], output: Output) -> list[Labelled]:
    """The elements that fit in one column, beside the words that are `taken`."""
    labelled, taken = list[Labelled](), set(taken)
    spans = [*instance.target, *(span for element in instance.elements for span in element.spans)]
    output.left_out.update("cuts through words" for span in spans if span.skip or span.trim)
    for element in instance.elements:
        words = [word for span in element.spans for word in span.words]
        if element.null:
            output.left_out["null instantiations"] += 1
        elif taken.intersection(words) or len(words) > len(element.words):
            output.left_out["elements that overlap others"] += 1
        else:
            taken.update(words)
            role = re.sub(r"[\s()*]", "_", element.role)
            further = CONTINUED + role if instance.inventory == "propbank" else role
            labelled += ((span, further if n else role) for n, span in enumerate(element.spans))
    return labelled


def within_inventory(
    annotation: Annotation | None, inventory: str, output: Output
) -> Annotation | None:
    """The instances of one inventory. If all are of the other, nothing is known of this one."""
    if annotation is None:
        return None
    kept, name = annotation.value.only(inventory), _OTHERS[inventory]
    if not (others := len(annotation.value.instances) - len(kept.instances)):
        return annotation
    if not kept.instances:
        output.omit(annotation, f"with only {name}")
        return None
    output.left_out[name] += others
    return replace(annotation, value=kept, text=None)


def cell(text: str, blank: str) -> str:
    """The text, made safe to stand in one cell of a row."""
    return " ".join(text.split()) or blank
