"""What other parsers say of a sentence, written in the layers' notations."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from parser_backend.layers import get_layer
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.layers.ud.value import BLANK, Row, UdAnalysis, respace
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


class Word(NamedTuple):
    """A parser's analysis of one word. `head` is as in CoNLL-U. What it lacks is None."""

    lemma: str | None = None
    upos: str | None = None
    xpos: str | None = None
    feats: str | None = None
    head: int | None = None
    deprel: str | None = None


def ud_notation(sentence: Sentence, words: Sequence[Word]) -> str:
    """A parser that took the sentence for several has their roots hung on the first."""
    if len(words) != len(sentence.words):
        raise InputError(f"it made {len(words)} words of {len(sentence.words)}")
    root = next((number for number, word in enumerate(words, 1) if word.head == 0), None)
    rows = []
    for number, word in enumerate(words, 1):
        head, deprel = word.head, _cell(word.deprel)
        if number == root:
            deprel = "root"
        elif head == 0:
            head, deprel = root, "punct" if word.upos == "PUNCT" else "parataxis"
        elif deprel == "root":
            deprel = "dep"
        feats = "|".join(sorted(_cell(word.feats).split("|"), key=_feature_order))
        rows.append(Row(_cell(word.lemma), _cell(word.upos), _cell(word.xpos), feats, head, deprel))
    return get_layer("ud").write(respace(UdAnalysis(tuple(rows)), sentence), sentence)


def _cell(said: str | None) -> str:
    return " ".join((said or "").split()) or BLANK


def _feature_order(feature: str) -> str:
    return feature.partition("=")[0].lower()


def entities_notation(sentence: Sentence, spans: Iterable[tuple[int, int, str]]) -> str:
    """Each span is its first word, the word after its last, and its label."""
    groups = (
        Group(tuple(range(start, end)), "_".join(label.split())) for start, end, label in spans
    )
    return get_layer("entities").write(ordered(groups), sentence)


_PERSON, _PLACE, _ORGANISATION = ("PER", "PERSON"), ("LOC", "LOCATION"), ("ORG", "ORGANIZATION")
_OTHER_NAMES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_PERSON, _PERSON),
    **dict.fromkeys((*_PLACE, "GPE", "FAC"), _PLACE),
    **dict.fromkeys(_ORGANISATION, _ORGANISATION),
    **dict.fromkeys(
        ("MISC", "NORP", "EVENT", "LANGUAGE", "LAW", "PRODUCT", "WORK_OF_ART"), ("MISC",)
    ),
    **dict.fromkeys(("CARDINAL", "MONEY", "NUMBER", "ORDINAL", "PERCENT", "QUANTITY"), ()),
    **dict.fromkeys(("DATE", "DURATION", "SET", "TIME"), ()),
}


def fitted_entities(groups: Groups, known: Collection[str]) -> Groups:
    """Give OntoNotes' and CoNLL's types the names that a corpus has, or drop those that it lacks.

    >>> found = Group((0,), "GPE"), Group((1,), "DATE"), Group((2,), "DISEASE")
    >>> [group.label for group in fitted_entities(found, {"PER", "LOC", "ORG"})]
    ['LOC', 'DISEASE']
    """
    spelled = {label.upper(): label for label in known}

    def fitted(label: str) -> str | None:
        if label not in _OTHER_NAMES:
            return label
        return next((spelled[c] for c in (label, *_OTHER_NAMES[label]) if c in spelled), None)

    return ordered(Group(words, new) for words, label in groups if (new := fitted(label)))
