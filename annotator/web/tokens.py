"""Changing a sentence's tokens and undoing that, for the workbench and the API alike."""

from collections.abc import Sequence

from flask import abort
from sqlalchemy.orm import Session

from annotator.corpus.preannotation import request_parses
from annotator.corpus.retokenising import last_change, lock_sentence, undo_change
from annotator.store.accounts import Role
from annotator.store.tables import StoredSentence
from annotator.web.access import sight_or_403, visitor
from annotator.web.services import sentence_or_404, services
from annotator.workbench.tokens import (
    TokenEdit,
    affected_by,
    edit_after_asking,
    is_shared,
    require_tokens,
    undoable,
)
from parser_backend.problem import InputError


def change_tokens(sentence_id: int, edit: TokenEdit, confirmed: bool) -> list[int]:
    """Returns the ids of the sentences that have new tokens."""
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        sight_or_403(session, row)
        lock_sentence(session, row)
        ids = [each.id for each in affected_by(session, row, edit)]
        _require_right(session, row, ids, joins=len(ids) > 1)
        changed = _parse_again(session, edit_after_asking(session, row, edit, confirmed))
    services().queue.wake()
    return changed


def undo_tokens(sentence_id: int, tokenisation_id: int, confirmed: bool) -> list[int]:
    """Returns the ids of the sentences that have their old tokens again."""
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        sight_or_403(session, row)
        lock_sentence(session, row)
        require_tokens(row, tokenisation_id)
        if (change := last_change(session, row)) is None:
            raise InputError("this sentence has no change of tokens to undo")
        ids = [change.sentence_id, *filter(None, [change.other_id])]
        _require_right(session, row, ids, joins=change.joined)
        changed = _parse_again(session, undo_change(session, change, confirmed))
    services().queue.wake()
    return changed


def last_token_change(sentence_id: int) -> str | None:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        sight_or_403(session, row)
        return undoable(session, row)


def _require_right(session: Session, row: StoredSentence, ids: Sequence[int], joins: bool) -> None:
    beyond_own = is_shared(session, ids) or (joins and sight_or_403(session, row).confined)
    if beyond_own and not visitor().holds(Role.REVIEWER, row.document.corpus_id):
        abort(403, "Others work on this too, so only a reviewer changes its tokens. Ask one.")


def _parse_again(session: Session, rows: Sequence[StoredSentence]) -> list[int]:
    for row in rows:
        request_parses(session, row.document.corpus, services().parser, sentence_id=row.id)
    return [row.id for row in rows]
