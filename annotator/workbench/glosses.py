"""Correcting the morphemes and glosses that belong to a sentence, and so to all its layers."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy.orm import Session

from annotator.corpus.retokenising import lock_sentence
from annotator.store.sentences import pack_fields, unpack_sentence
from annotator.store.tables import StoredSentence
from parser_backend.glosses import with_glosses
from parser_backend.problem import InputError
from parser_backend.sentence import Field

LONGEST_GLOSS = 500


@dataclass(frozen=True)
class GlossEdit:
    """New values by word, counted from 0 in this tokenisation. The others stay as they are."""

    tokenisation_id: int
    words: dict[int, dict[Literal["MSeg", "MGloss", "Gloss"], str]]


def edit_glosses(session: Session, row: StoredSentence, edit: GlossEdit) -> tuple[Field, ...]:
    """Apply an edit, and return the sentence's new metadata."""
    lock_sentence(session, row)
    if edit.tokenisation_id != row.tokenisation_id:
        raise InputError("the tokens have been changed elsewhere: reload the sentence")
    sentence = unpack_sentence(row)
    for word, values in edit.words.items():
        if word not in range(len(sentence.words)):
            raise InputError(f"the sentence has no word {word + 1}")
        if any(len(value) > LONGEST_GLOSS or "\0" in value for value in values.values()):
            raise InputError(f"a gloss is text of up to {LONGEST_GLOSS} characters")
        sentence = with_glosses(sentence, word, {str(key): text for key, text in values.items()})
    row.fields = pack_fields(sentence.metadata)
    return sentence.metadata
