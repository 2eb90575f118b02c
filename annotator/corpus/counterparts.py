"""Finding the sentences that another parser's output is about, when its ids are its own."""

from collections import defaultdict
from collections.abc import Iterable

from sqlalchemy.orm import Session

from annotator.batching import BATCH_SIZE
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.tables import StoredSentence
from parser_backend.sentence import Sentence


class Counterparts:
    """A corpus's sentences, by their letters."""

    def __init__(self, session: Session, corpus_id: int) -> None:
        self._by_words: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
        self._by_letters: dict[str, str] = {}
        for row in session.scalars(sentences_of(corpus_id).execution_options(yield_per=BATCH_SIZE)):
            sentence = unpack_sentence(row)
            self._by_words[sentence.words].append(row.id)
            self._by_letters.update(dict.fromkeys(_letters(sentence), row.key))

    def take(self, session: Session, sentence: Sentence) -> StoredSentence | None:
        """The one with the same words. Where there are several, each is taken in its turn."""
        if not (ids := self._by_words.get(sentence.words)):
            return None
        ids.append(taken := ids.pop(0))
        return session.get_one(StoredSentence, taken)

    def cut_otherwise(self, sentence: Sentence) -> str | None:
        """The id of one that has the same text, whatever its tokens."""
        return next(filter(None, map(self._by_letters.get, _letters(sentence))), None)


def _letters(sentence: Sentence) -> Iterable[str]:
    return ("".join(text.split()) for text in (sentence.text, "".join(sentence.words)))
