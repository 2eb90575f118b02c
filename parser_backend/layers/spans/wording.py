"""How messages name a group."""

from parser_backend.layers.gfl.wording import quoted
from parser_backend.layers.phrasing.offsets import GAP
from parser_backend.layers.phrasing.runs import spans_of
from parser_backend.layers.spans.value import Group
from parser_backend.sentence import Sentence


def phrase(group: Group, sentence: Sentence) -> str:
    """
    >>> phrase(Group((0, 2), "strong"), Sentence.from_forms(["gave", "it", "up"]))
    '`gave … up`'
    """
    return quoted(text_of(group, sentence)) if group.words else "the sentence"


def text_of(group: Group, sentence: Sentence) -> str:
    runs = (" ".join(sentence.words[run.first : run.last + 1]) for run in spans_of(group.words))
    return GAP.join(runs)
