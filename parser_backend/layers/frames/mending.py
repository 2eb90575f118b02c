"""What completion needs of a sentence's frames: leaving decisions unsaid, and retyping little."""

from collections.abc import Collection
from dataclasses import replace

from parser_backend.guidance import Decision
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.draft import Draft
from parser_backend.layers.frames.notation import Outline
from parser_backend.layers.frames.value import Frames, Instance
from parser_backend.sentence import Sentence


def loosened(value: Frames, open_slots: Collection[str]) -> Frames:
    """Without the elements of which a person has settled neither the words nor the role."""

    def settled(node: str, instance: Instance) -> Instance:
        links = ids.links(node, instance)
        kept = (e for e, _, *slots in links if any(name not in open_slots for name in slots))
        return replace(instance, elements=tuple(kept))

    return Frames(tuple(settled(*pair) for pair in ids.identified(value).items()))


def less_rejected(found: Frames, fixed: Frames, rejected: Collection[Decision]) -> Frames:
    """Without the targets and the elements that a person removed, unless they are `fixed`."""
    given, removed, kept = ids.identified(fixed), {name for name, _ in rejected}, []
    for node, instance in ids.identified(found).items():
        if node in given or ids.frame_slot(node) not in removed:
            own = given[node].elements if node in given else ()
            elements = (
                link.element
                for link in ids.links(node, instance)
                if link.element in own or (link.role_slot, link.element.role) not in rejected
            )
            kept.append(replace(instance, elements=tuple(elements)))
    return Frames(tuple(kept))


def rewrite(text: str, value: Frames, sentence: Sentence) -> str:
    outline, wanted = Outline(text, sentence), ids.identified(value)
    draft = Draft(outline, outline.phrases)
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
