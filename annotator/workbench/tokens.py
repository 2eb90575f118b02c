"""Changing a sentence's tokens and boundaries, and undoing that."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.retokenising import (
    change_tokens,
    join_with_next,
    last_change,
    lock_sentence,
    next_sentence,
    split_sentence,
    undo_change,
)
from annotator.models.preannotation import request_parses
from annotator.plurals import count_of
from annotator.store.accounts import Role
from annotator.store.confirmation import UnconfirmedError
from annotator.store.fulltext import WORDS, rows_with
from annotator.store.people import NotAllowedError, Person
from annotator.store.sentences import IN_ITS_DOCUMENT, unpack_sentence, unpack_tokens
from annotator.store.status import Stage, Status, load_versions
from annotator.store.tables import (
    Author,
    AuthorKind,
    Document,
    Revision,
    StoredSentence,
    Tokenisation,
)
from annotator.store.undo_records import TokenChange
from annotator.workbench.visibility import Visibility
from parser_backend import retokenising
from parser_backend.layers import get_layer
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError

Action = Literal["retype", "join", "range", "words", "split-sentence", "join-sentence"]

_PRECEDENTS = 200


@dataclass(frozen=True)
class TokenEdit:
    """A change to the tokens from `first` to `last`, numbered as in the given tokenisation."""

    action: Action
    tokenisation_id: int
    first: int = 0
    last: int = 0
    text: str = ""


def apply_token_edit(
    session: Session,
    row: StoredSentence,
    edit: TokenEdit,
    person: Person,
    visibility: Visibility,
    parser: Parser,
    confirmed: bool,
) -> list[int]:
    """Change a sentence's tokens as this person. Returns the ids of the changed sentences."""
    lock_sentence(session, row)
    ids = [each.id for each in _affected_by(session, row, edit)]
    _require_right(session, row, ids, person, len(ids) > 1 and visibility.confined)
    return _parse_again(session, edit_after_asking(session, row, edit, confirmed), parser)


def undo_token_edit(
    session: Session,
    row: StoredSentence,
    tokenisation_id: int,
    person: Person,
    visibility: Visibility,
    parser: Parser,
    confirmed: bool,
) -> list[int]:
    """Undo the last change of tokens. Returns the ids of the restored sentences."""
    lock_sentence(session, row)
    _require_tokens(row, tokenisation_id)
    if (change := last_change(session, row)) is None:
        raise InputError("this sentence has no change of tokens to undo")
    ids = [change.sentence_id, *filter(None, [change.other_id])]
    _require_right(session, row, ids, person, change.joined and visibility.confined)
    return _parse_again(session, undo_change(session, change, confirmed), parser)


def _require_right(
    session: Session, row: StoredSentence, ids: Sequence[int], person: Person, leaves_batch: bool
) -> None:
    is_reviewer = person.holds(Role.REVIEWER, row.document.corpus_id)
    if not is_reviewer and (leaves_batch or _is_shared(session, ids)):
        raise NotAllowedError(
            "Others work on this too, so only a reviewer changes its tokens. Ask one."
        )


def _parse_again(session: Session, rows: Sequence[StoredSentence], parser: Parser) -> list[int]:
    for row in rows:
        request_parses(session, row.document.corpus, parser, sentence_id=row.id)
    return [row.id for row in rows]


def edit_after_asking(
    session: Session, row: StoredSentence, edit: TokenEdit, confirmed: bool
) -> list[StoredSentence]:
    """Apply an edit, but raise UnconfirmedError to roll it back if it costs finished work."""
    lock_sentence(session, row)
    before = _statuses(session, _affected_by(session, row, edit))
    rows = edit_tokens(session, row, edit)
    if not confirmed and (question := _question(before, _statuses(session, rows))):
        raise UnconfirmedError(question)
    return rows


def edit_tokens(session: Session, row: StoredSentence, edit: TokenEdit) -> list[StoredSentence]:
    """Apply an edit, and return the sentences that now have new tokens."""
    _require_tokens(row, edit.tokenisation_id)
    sentence = unpack_sentence(row)
    match edit.action:
        case "retype":
            change_tokens(session, row, _retyped(session, row, edit.first, edit.text.split()))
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


def _require_tokens(row: StoredSentence, tokenisation_id: int) -> None:
    if tokenisation_id != row.tokenisation_id or row.joined_to_id:
        raise InputError("the tokens have been changed elsewhere: reload the sentence")


def _affected_by(session: Session, row: StoredSentence, edit: TokenEdit) -> list[StoredSentence]:
    return [row, next_sentence(session, row)] if edit.action == "join-sentence" else [row]


def _is_shared(session: Session, sentence_ids: Sequence[int]) -> bool:
    """Whether several people have worked on these sentences."""
    annotators = session.scalars(
        select(Revision.author_id)
        .join(Author)
        .where(Revision.sentence_id.in_(sentence_ids), Author.kind != AuthorKind.MODEL)
        .distinct()
    )
    return len(annotators.all()) > 1


def undoable(session: Session, row: StoredSentence) -> str | None:
    """Describe the change of tokens that an undo would take back, if any."""
    change = last_change(session, row)
    return describe(session, change) if change else None


def describe(session: Session, change: TokenChange) -> str:
    if change.other_id:
        return "joined two sentences" if change.joined else "split the sentence"
    old, new = (
        [
            f"{token.form} ({' '.join(token.parts)})" if token.parts else token.form
            for token in unpack_tokens(session.get_one(Tokenisation, id_).tokens)
        ]
        for id_ in (change.before_id, change.after_id)
    )
    for end in (0, -1):
        while min(len(old), len(new)) > 1 and old[end] == new[end]:
            del old[end], new[end]
    return f"changed “{' '.join(old)}” to “{' '.join(new)}”"


def _statuses(session: Session, rows: Sequence[StoredSentence]) -> dict[str, list[Status]]:
    """Load each sentence's status, by layer."""
    versions = load_versions(session, [row.id for row in rows])
    layers = sorted({layer for _, layer in versions})
    return {layer: [versions[row.id, layer].status() for row in rows] for layer in layers}


def _question(before: Mapping[str, list[Status]], after: Mapping[str, list[Status]]) -> str | None:
    leaving, reopened, rulings = Counter[str](), 0, 0
    for layer, old in before.items():
        new = after.get(layer, [Status(Stage.EMPTY)])
        if not all(status.final for status in new):
            leaving[get_layer(layer).title] += sum(status.final is not None for status in old)
        if any(status.stage not in (Stage.DONE, Stage.DISPUTED) for status in new):
            reopened += sum(status.stage is Stage.DISPUTED for status in old)
        if not all(status.ruling for status in new):
            rulings += sum(status.ruling is not None for status in old)
    costs = []
    if leaving := +leaving:
        annotations = count_of(leaving.total(), "finished annotation")
        costs.append(f"{annotations} would leave the export ({', '.join(leaving)}).")
    if reopened:
        costs.append(f"The versions in {count_of(reopened, 'dispute')} would be drafts again.")
    if rulings:
        costs.append(f"{count_of(rulings, 'ruling')} by a reviewer would end.")
    return " ".join([*costs, "The change can be undone."]) if costs else None


def _retyped(
    session: Session, row: StoredSentence, token: int, pieces: list[str]
) -> retokenising.Retokenisation:
    """Apply a retyped token. A new spelling corrects it and spaces split it.

    A mere split keeps the text.
    """
    sentence, form = unpack_sentence(row), " ".join(pieces)
    correction = retokenising.correct_token(sentence, token, form)
    old = sentence.tokens[token]
    if len(pieces) > 1 and "".join(old.form.split()) == "".join(pieces):
        return retokenising.split_token(sentence, token, pieces)
    if len(pieces) > 1:
        correction = retokenising.correct_token(sentence, token, form, old.parts)
        return correction.then(retokenising.split_token(correction.new, token, pieces))
    if old.parts and form != old.form and (words := _usual_words(session, row, form)):
        return retokenising.correct_token(sentence, token, form, words)
    return correction


def _usual_words(session: Session, row: StoredSentence, form: str) -> tuple[str, ...]:
    """The words that this token most often has elsewhere in the corpus."""
    if (indexed := rows_with(WORDS, [form])) is None:
        return ()
    found = session.scalars(
        select(Tokenisation.tokens)
        .join(StoredSentence, StoredSentence.tokenisation_id == Tokenisation.id)
        .join(Document, IN_ITS_DOCUMENT)
        .where(Tokenisation.id.in_(indexed), StoredSentence.position.is_not(None))
        .where(Document.corpus_id == row.document.corpus_id, Document.visible)
        .limit(_PRECEDENTS)
    )
    readings = Counter(t.words for tokens in found for t in unpack_tokens(tokens) if t.form == form)
    return max(readings, key=readings.__getitem__, default=())
