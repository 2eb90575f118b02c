"""The token tools: what a person can do to a sentence's tokens and bounds."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.retokenising import change_tokens, join_with_next, split_sentence
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Author, AuthorKind, Revision, StoredSentence
from parser_backend import retokenising
from parser_backend.problem import InputError


@dataclass(frozen=True)
class TokenEdit:
    """On the tokens from `first` to `last`, as they were in the tokenisation named."""

    action: Literal["retype", "join", "range", "words", "split-sentence", "join-sentence"]
    tokenisation_id: int
    first: int = 0
    last: int = 0
    text: str = ""


def edit_tokens(session: Session, row: StoredSentence, edit: TokenEdit) -> list[StoredSentence]:
    """Returns the sentences that now have new tokens."""
    if edit.tokenisation_id != row.tokenisation_id or row.joined_to_id:
        raise InputError("the tokens have been changed elsewhere: reload the sentence")
    sentence = unpack_sentence(row)
    match edit.action:
        case "retype":
            _retype(session, row, edit.first, edit.text.split())
        case "join":
            change_tokens(session, row, retokenising.join_tokens(sentence, edit.first, edit.last))
        case "range":
            change_tokens(session, row, retokenising.group_tokens(sentence, edit.first, edit.last))
        case "words":
            change = retokenising.set_words(sentence, edit.first, edit.text.split())
            change_tokens(session, row, change)
        case "split-sentence":
            return [row, split_sentence(session, row, edit.first)]
        case "join-sentence":
            join_with_next(session, row)
    return [row]


def is_shared(session: Session, row: StoredSentence, edit: TokenEdit) -> bool:
    """Whether the edit would touch the work of several people."""
    last = (row.position or 0) + (edit.action == "join-sentence")
    annotators = session.scalars(
        select(Revision.author_id)
        .join(Author)
        .join(StoredSentence, StoredSentence.id == Revision.sentence_id)
        .where(StoredSentence.document_id == row.document_id, Author.kind != AuthorKind.MODEL)
        .where(StoredSentence.position.between(row.position, last))
        .distinct()
    )
    return len(annotators.all()) > 1


def _retype(session: Session, row: StoredSentence, token: int, pieces: list[str]) -> None:
    """A new spelling corrects the token, and spaces split it. A mere split keeps the text."""
    sentence = unpack_sentence(row)
    correction = retokenising.correct_token(sentence, token, " ".join(pieces))
    if "".join(sentence.tokens[token].form.split()) != "".join(pieces) or len(pieces) == 1:
        change_tokens(session, row, correction)
    if len(pieces) > 1:
        change_tokens(session, row, retokenising.split_token(unpack_sentence(row), token, pieces))
