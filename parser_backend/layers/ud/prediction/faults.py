"""Where predicted rows break UD's guidelines, and which decisions could be to blame."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from parser_backend.decoding.trees import is_projective
from parser_backend.graph import word_number
from parser_backend.layers.ud.checks.guidelines import check_guidelines
from parser_backend.layers.ud.features import feature, sort_features
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.notation import entries
from parser_backend.layers.ud.prediction.morphology import word_class
from parser_backend.layers.ud.value import BLANK, Analysis, Row
from parser_backend.sentence import Sentence

_ENGLISH_COPULA = "be"
_ENGLISH_AUXILIARIES = {
    "be", "can", "could", "dare", "do", "get", "have", "may", "might", "must", "need", "ought",
    "shall", "should", "will", "would",
}  # fmt: skip


class Ban(NamedTuple):
    """A word is denied a head, a relation, or a word class."""

    word: int
    column: Literal["head", "deprel", "upos"]
    value: str


def faulty_words(rows: tuple[Row, ...], sentence: Sentence) -> list[int]:
    """The word at which each fault shows."""
    words = [entry for entry in entries(Analysis(rows), sentence) if entry.kind == "word"]
    return [
        *(word_number(problem.nodes[0]) or 0 for problem in check_guidelines(words)),
        *(word for word in range(len(rows)) if _breaks_further_rule(word, rows, sentence)),
        *_crossing_punctuation(rows),
    ]


def suspects(word: int, rows: Sequence[Row]) -> Iterator[Ban]:
    """The word's own decisions, its head's labels, and the place of any rival for its role."""
    row = rows[word]
    yield Ban(word, "upos", word_class(row))
    for number, other in enumerate(rows):
        if other.head == row.head and _role(other) == _role(row):
            yield Ban(number, "deprel", other.deprel)
            yield Ban(number, "head", str(other.head))
    if row.head:
        head = rows[row.head - 1]
        yield Ban(row.head - 1, "deprel", head.deprel)
        yield Ban(row.head - 1, "upos", word_class(head))


def mark_split_words(rows: list[Row]) -> list[Row]:
    """Annotate the parts of a word that was typed with a space in it as `goeswith` demands."""
    for word, row in enumerate(rows):
        if row.deprel == "goeswith" and row.head:
            rows[word] = row._replace(lemma=BLANK, upos="X", feats=BLANK)
            first = rows[row.head - 1]
            rows[row.head - 1] = first._replace(feats=sort_features(f"{first.feats}|Typo=Yes"))
    return rows


def _breaks_further_rule(word: int, rows: Sequence[Row], sentence: Sentence) -> bool:
    """The validator's rules that the editor's live checks leave out."""
    row = rows[word]
    if row.deprel == "goeswith":
        before = rows[word - 1]
        follows = row.head == word or (before.deprel == "goeswith" and before.head == row.head)
        token = sentence.token_of(word)
        return not follows or bool(token.parts) or token.start == sentence.token_of(word - 1).end
    if row.deprel == "fixed":
        first = rows[(row.head or 0) - 1]
        return "PROPN" in (row.upos, first.upos) or not feature(first.feats, "ExtPos")
    if row.deprel == "cop":
        return row.lemma != _ENGLISH_COPULA
    return row.upos == "AUX" and row.lemma not in _ENGLISH_AUXILIARIES


def _crossing_punctuation(rows: Sequence[Row]) -> Iterator[int]:
    """Punctuation whose arc crosses another, whichever of the two is out of place."""
    heads = [row.head or 0 for row in rows]
    if is_projective(heads):
        return
    arcs = [sorted(arc) for arc in enumerate(heads, 1)]
    for word, (start, end) in enumerate(arcs):
        crosses = (left < start < right < end or start < left < end < right for left, right in arcs)
        if rows[word].deprel == "punct" and any(crosses):
            yield word


def _role(row: Row) -> str:
    return universal(row.deprel).replace("csubj", "nsubj")
