"""A sentence's original annotation sets, moved to its text and its tokens as they are now."""

import re
from collections.abc import Iterator
from copy import deepcopy
from difflib import SequenceMatcher
from xml.etree.ElementTree import Element as Xml

from parser_backend.formats.framenet import annotation_sets as sets
from parser_backend.layers.phrasing.offsets import Ruler, Stretch
from parser_backend.layers.phrasing.runs import Span
from parser_backend.sentence import Sentence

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
    own = [x for x in annotation_sets if sets.tag_layers(x) and not sets.frame_of(x)]
    first = own[0] if own else Xml("annotationSet", status=sets.UNANNOTATED)
    for layer in (layer for later in own[1:] for layer in later):
        name = layer.get("name", "")
        same = sets.tag_layers(first) if name in sets.TAGS else sets.layers(first, name)
        (same[0] if same else sets.add_layer(first, name)).extend(layer)
    return [first, *(x for x in annotation_sets if x not in own)]


def tag_words(tag_set: Xml, sentence: Sentence) -> None:
    """A label on each word, and on nothing else: that is how the file records the tokens."""
    layer = next(iter(sets.tag_layers(tag_set)), None)
    layer = sets.add_layer(tag_set, sets.TAGS[0]) if layer is None else layer
    tagged = {sets.stretch_of(label): label for label in layer}
    layer[:] = []
    for stretch in word_stretches(sentence):
        if stretch in tagged:
            layer.append(tagged[stretch])
        else:
            sets.add_label(layer, NO_TAG, stretch)


def word_stretches(sentence: Sentence) -> list[Stretch]:
    """The words as far as the text shows them: parted by any space, and `du` as one."""
    ruler, unspaced = Ruler(sentence), re.compile(r"\S+")
    stretches = dict.fromkeys(ruler.stretch(Span(n, n)) for n in range(len(sentence.words)))
    return [
        run.span() for stretch in stretches for run in unspaced.finditer(sentence.text, *stretch)
    ]


def _move(label: Xml, moved: dict[int, int]) -> bool:
    if not (stretch := sets.stretch_of(label)):
        return True
    first, last = moved.get(stretch[0]), moved.get(stretch[1] - 1)
    if first is None or last is None:
        return False
    sets.place(label, (first, last + 1))
    return True


def _still_holds(annotation_set: Xml) -> bool:
    if sets.frame_of(annotation_set):
        return any(True for _ in sets.labels(annotation_set, sets.TARGET))
    return any(map(len, annotation_set))
