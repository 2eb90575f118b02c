"""Lists of finished sentences: those with one confusion, and those that a model disputes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy.orm import Session

from annotator.corpus.listing import PAGE_SIZE, documents_of, number_of
from annotator.evaluation.judging import Judgement
from annotator.evaluation.mistakes import Confusion, Mistake
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Corpus, StoredSentence
from parser_backend.sentence import Sentence

CONFIDENT = 0.9


class Finding(NamedTuple):
    sentence_id: int
    corrected: bool
    mistakes: Sequence[Mistake]


@dataclass(frozen=True)
class Shown:
    """`pieces` make up the text, and each says whether a mistake concerns it."""

    finding: Finding
    number: int
    pieces: Sequence[tuple[str, bool]]


def is_disputed(mistake: Mistake) -> bool:
    return (mistake.confidence or 0) >= CONFIDENT


def confused(judgements: Iterable[Judgement], confusion: Confusion) -> list[Finding]:
    return _findings(judgements, lambda mistake: mistake.confusion == confusion)


def disputed(judgements: Iterable[Judgement]) -> list[Finding]:
    """The surest first. Among equals, the fewer the differences, the likelier a slip."""

    def rank(judgement: Judgement) -> tuple[float, int]:
        surest = max((mistake.confidence or 0 for mistake in judgement.mistakes), default=0)
        return -surest, len(judgement.mistakes)

    return _findings(sorted(judgements, key=rank), is_disputed)


def show_page(
    session: Session, corpus: Corpus, findings: Sequence[Finding], page: int
) -> list[Shown]:
    """Pages count from 1."""
    documents, shown = documents_of(session, corpus), []
    for finding in findings[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]:
        row = session.get_one(StoredSentence, finding.sentence_id)
        words = {word for mistake in finding.mistakes for word in mistake.words}
        shown.append(
            Shown(finding, number_of(row, documents), cut_at_words(unpack_sentence(row), words))
        )
    return shown


def _findings(judgements: Iterable[Judgement], wanted: Callable[[Mistake], bool]) -> list[Finding]:
    return [
        Finding(judgement.sentence_id, judgement.corrected, found)
        for judgement in judgements
        if (found := list(filter(wanted, judgement.mistakes)))
    ]


def cut_at_words(sentence: Sentence, words: Iterable[int]) -> list[tuple[str, bool]]:
    """
    >>> cut_at_words(Sentence.from_forms(["Gulls", "beg", "."], "Gulls beg."), [1])
    [('Gulls ', False), ('beg', True), ('.', False)]
    """
    pieces, end = [], 0
    for token in dict.fromkeys(map(sentence.token_of, sorted(words))):
        marked = sentence.text[token.start : token.end]
        pieces += [(sentence.text[end : token.start], False), (marked, True)]
        end = token.end
    return [*pieces, (sentence.text[end:], False)]
