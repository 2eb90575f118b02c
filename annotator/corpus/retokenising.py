"""Changing a stored sentence's tokens or its bounds, and undoing that. Every layer follows."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sqlalchemy import delete, or_, select, update
from sqlalchemy.orm import Session

from annotator.plurals import count_of
from annotator.store.batches import batches_with, copy_batch_items, update_finished
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import conventions_of, layers_of
from annotator.store.documents import index_documents, note_change
from annotator.store.models import chosen_model
from annotator.store.notation import Notation, guesses_of, value_of
from annotator.store.releases import SentenceSplit
from annotator.store.revisions import RevisionEntry, undo_revisions, write_annotations
from annotator.store.sentences import (
    pack_fields,
    pack_sentence,
    pack_tokenisation,
    unpack_fields,
    unpack_sentence,
    unpack_tokenisation,
)
from annotator.store.status import Versions, load_versions
from annotator.store.tables import (
    Comment,
    Document,
    ParseRequest,
    Revision,
    State,
    StoredSentence,
    Tokenisation,
)
from annotator.store.translations import copy_pairs
from annotator.store.undo_records import TokenChange
from parser_backend import retokenising
from parser_backend.graph import renumber
from parser_backend.layers import get_layer
from parser_backend.layers.base import Carried, Conventions, Layer
from parser_backend.limits import excess_of_sentence
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Field, Sentence

# Carrying everyone's work on one layer over to new tokens, as new revisions.


_NOT_PARSED_AGAIN = "predicted for other tokens"
_UNREADABLE = "the text could not be read, so it was kept as typed"
_HALF_DONE = "only one of the joined sentences was done"
_FINAL_INVALID = "a finished annotation has errors with these tokens, so all are drafts again"


class _Step(NamedTuple):
    """A revision to write, with those that it continues. Its links still name old revisions."""

    entry: RevisionEntry
    sources: Sequence[Revision]


@dataclass
class Carrier:
    """Carries one layer's revisions over to the new tokens of `row`, those of `sentence`.

    What was final is final again, or else nothing is: superseded work never takes its place.
    """

    session: Session
    layer: Layer[Any]
    conventions: Conventions
    row: StoredSentence
    sentence: Sentence
    _successors: dict[int, int] = field(default_factory=dict)

    def carry(self, versions: Versions, change: Retokenisation) -> None:
        moved = {word: image[0] for word, image in enumerate(change.images) if image}
        steps = []
        for revision in _live(versions, change.old):
            value = value_of(revision, change.old)
            carried = None if value is None else self.layer.carry(value, change, revision.text)
            entry = replace(self._entry(revision, carried, moved), ruling=revision.ruling)
            steps.append(_Step(entry, [revision]))
        contenders = versions.contenders()
        if any(not step.entry.notation.valid for step in steps if step.sources[0] in contenders):
            steps = [_unfinished(step, _FINAL_INVALID) for step in steps]
        self._write(_with_links(steps, versions))

    def join(self, halves: Sequence[tuple[Versions, Sentence]]) -> None:
        """Join each author's annotations of two sentences.

        Where an author has only one half, the other is the final one, or else the parser's.
        """
        histories = [versions for versions, _ in halves]
        contenders = [r for versions in histories for r in versions.contenders()]
        leaders = {r.author_id for r in contenders} - _objectors(histories)
        finished = all(versions.contenders() for versions in histories)
        own: dict[tuple[int, State], list[Revision | None]] = {}
        for half, (versions, sentence) in enumerate(halves):
            standing = {*versions.latest().values(), *versions.settled().values(), *contenders}
            for r in _live(versions, sentence):
                if r.state is not State.PREDICTED and r not in standing:
                    continue
                if r.state is not State.SKIPPED or not (finished and r.author_id in leaders):
                    pair = own.setdefault((r.author_id, r.state), [None, None])
                    pair[half] = pair[half] if pair[half] in contenders else r
        steps = [
            self._joined(pair, halves, leads=state is State.DONE and author in leaders)
            for (author, state), pair in sorted(own.items(), key=lambda p: _order(p[1], leaders))
        ]
        done = [step for step in steps if step.entry.state is State.DONE]
        leading = [step for step in done if step.entry.author_id in leaders]
        if not finished or not leading:
            steps = [_unfinished(step, _HALF_DONE) for step in steps]
        elif not all(step.entry.notation.valid for step in leading):
            steps = [_unfinished(step, _FINAL_INVALID) for step in steps]
        else:
            steps = _ranked(steps, histories, leaders)
        self._write(steps)

    def _joined(
        self,
        own: Sequence[Revision | None],
        halves: Sequence[tuple[Versions, Sentence]],
        leads: bool,
    ) -> _Step:
        """Join one author's halves. If the author `leads`, final halves are used."""
        sources = [revision for revision in own if revision]
        first = sources[0]
        model = chosen_model(self.row.document.corpus, self.layer.name)
        pair = [
            (revision if revision in versions.contenders() else versions.final())
            if leads and versions.contenders()
            else revision or _stand_in(versions, first, model)
            for revision, (versions, _) in zip(own, halves, strict=True)
        ]
        is_done = all(r and r.state is State.DONE for r in pair)
        pair = [
            revision or _stand_in(versions, first, model)
            for revision, (versions, _) in zip(pair, halves, strict=True)
        ]
        values = [
            (value_of(revision, sentence) if revision else self.layer.empty(sentence), sentence)
            for revision, (_, sentence) in zip(pair, halves, strict=True)
        ]
        readable = all(value is not None for value, _ in values)
        carried = self.layer.join(values[0], values[1], self.sentence) if readable else None
        shift = 0 if own[0] else len(halves[0][1].words)
        size = len(halves[0 if own[0] else 1][1].words)
        entry = replace(
            self._entry(first, carried, {word: word + shift for word in range(size)}),
            supersedes=[id_ for r in sources for id_ in r.supersedes or ()],
            blind=all(r and r.blind and r.author_id == first.author_id for r in pair),
        )
        if carried is None:
            text = "\n".join(revision.text for revision in pair if revision)
            entry = replace(entry, notation=self._notation(text))
        step = _Step(entry, sources)
        return step if is_done else _unfinished(step, _HALF_DONE)

    def _entry(
        self, revision: Revision, carried: Carried[Any] | None, moved: Mapping[int, int]
    ) -> RevisionEntry:
        """Make a carried revision's entry. Records of words that are not in `moved` are dropped."""

        def named(name: str) -> str | None:
            try:
                return renumber(name, moved.__getitem__)
            except KeyError:
                return None

        if carried is None:
            text, choices = revision.text, [_UNREADABLE]
        else:
            written = self.layer.write(carried.value, self.sentence)
            text, choices = carried.text or written, list(carried.choices)
        rejected = ((named(slot), named(value)) for slot, value in revision.rejected or ())
        return RevisionEntry(
            self.row.id,
            self.row.tokenisation_id,
            revision.author_id,
            self._notation(text),
            revision.state,
            parent_id=revision.id,
            prediction_id=revision.prediction_id,
            supersedes=revision.supersedes or (),
            accepted={slot for slot in map(named, revision.accepted or ()) if slot},
            reproposed={
                slot: value and named(value)
                for old, value in (revision.reproposed or {}).items()
                if (slot := named(old))
            },
            rejected=[(slot, value) for slot, value in rejected if slot and value is not None],
            guesses={slot: g for old, g in guesses_of(revision).items() if (slot := named(old))},
            choices=[_NOT_PARSED_AGAIN] if revision.state is State.PREDICTED else choices,
            details=revision.details or {},
            blind=revision.blind,
        )

    def _notation(self, text: str) -> Notation:
        return Notation.read(self.layer.name, text, self.sentence, self.conventions)

    def _write(self, steps: Iterable[_Step]) -> None:
        for entry, sources in steps:
            linked = replace(
                entry,
                prediction_id=self._successors.get(entry.prediction_id or 0),
                supersedes={self._successors[i] for i in entry.supersedes if i in self._successors},
            )
            (written,) = write_annotations(self.session, [linked])
            self._successors.update({source.id: written.id for source in sources})
            if entry.choices and written.state is not State.PREDICTED:
                self.row.flagged = True


def _live(versions: Versions, sentence: Sentence) -> list[Revision]:
    """List the revisions that still count, oldest first, with the predictions behind them."""
    settled = versions.settled()
    live = {*versions.latest().values(), *settled.values(), *filter(None, [versions.ruling()])}
    # Undoing a skip brings back what its author had before it.
    for skip in (r for r in settled.values() if r.state is State.SKIPPED):
        own = (r for r in versions.revisions if r.author_id == skip.author_id and r.id < skip.id)
        before = Versions([r for r in own if r.state is not State.SKIPPED])
        live.update(before.latest().values(), before.in_force().values())
    behind = {revision.prediction_id for revision in live}
    wanted = (r for r in versions.revisions if r in live or r.id in behind)
    return [r for r in wanted if unpack_tokenisation(r.tokenisation).words == sentence.words]


def _with_links(steps: Sequence[_Step], versions: Versions) -> list[_Step]:
    """Make the ruling and any later change supersede the right revisions directly.

    The revisions that linked them may not be carried over.
    """
    status = versions.status()
    done = [step.sources[0] for step in steps if step.sources[0].state is State.DONE]
    linked = []
    for entry, sources in steps:
        more = []
        if sources[0] is status.ruling:
            more = [r.id for r in done if r not in status.objections]
        elif sources[0] is status.change:
            more = [r.id for r in versions.contenders()]
        linked.append(_Step(replace(entry, supersedes={*entry.supersedes, *more}), sources))
    return linked


def _unfinished(step: _Step, why: str) -> _Step:
    entry = step.entry
    if entry.state is not State.DONE:
        return step
    return step._replace(entry=replace(entry, state=State.DRAFT, choices=(*entry.choices, why)))


def _objectors(halves: Sequence[Versions]) -> set[int]:
    """Find the authors who object to a ruling that will survive the join."""
    statuses = [versions.status() for versions in halves]
    rulers = {status.ruling.author_id for status in statuses if status.ruling}
    objectors = {r.author_id for status in statuses for r in status.objections}
    return objectors - rulers if all(status.final for status in statuses) else set()


def _ranked(
    steps: Sequence[_Step], halves: Sequence[Versions], leaders: Collection[int]
) -> list[_Step]:
    """Make the work that led in either half supersede the rest, but not each other."""
    statuses = [versions.status() for versions in halves]
    rulings = [status.ruling for status in statuses if all(s.final for s in statuses)]
    done = [r for step in steps for r in step.sources if r.state is State.DONE]
    leading = [r.id for r in done if r.author_id in leaders]
    spared = {*leaders, *_objectors(halves)}
    beaten = [r.id for r in done if r.author_id not in spared]
    ranked = []
    for entry, sources in steps:
        if entry.state is State.DONE and entry.author_id in leaders:
            changed = replace(entry, supersedes=beaten, ruling=any(r in rulings for r in sources))
        elif entry.state is State.DRAFT:
            is_change = any(status.change in sources for status in statuses)
            changed = replace(entry, supersedes=leading if is_change else ())
        else:
            changed = replace(entry, supersedes=set(entry.supersedes).difference(leading))
        ranked.append(_Step(changed, sources))
    return ranked


def _order(own: Sequence[Revision | None], leaders: Collection[int]) -> tuple[int, bool, int]:
    """Sort key: predictions, then finished work, then the rest, so that links point back."""
    newest = max((revision for revision in own if revision), key=lambda r: r.id)
    rank = {State.PREDICTED: 0, State.DONE: 1}.get(newest.state, 2)
    return rank, rank == 1 and newest.author_id in leaders, newest.id


def _stand_in(versions: Versions, other_half: Revision, model: str) -> Revision | None:
    if own := versions.latest().get(other_half.author_id):
        return own
    if other_half.state is State.PREDICTED:
        return None
    return versions.final() or next(iter(versions.contenders()), None) or versions.prediction(model)


def lock_sentence(session: Session, row: StoredSentence) -> None:
    """Lock a sentence and its file, since a split or a join shifts the neighbours."""
    session.get_one(Document, row.document_id, with_for_update={"key_share": True})
    session.refresh(row.document)
    session.execute(select(StoredSentence.id).filter_by(id=row.id).with_for_update())
    session.refresh(row)


def next_sentence(session: Session, row: StoredSentence) -> StoredSentence:
    after = {"document_id": row.document_id, "position": (row.position or 0) + 1}
    following = session.scalar(select(StoredSentence).filter_by(**after))
    if following is None or following.begins is not None:
        raise InputError("this is the last sentence of its document")
    session.execute(select(StoredSentence.id).filter_by(id=following.id).with_for_update())
    return following


def change_tokens(session: Session, row: StoredSentence, change: Retokenisation) -> None:
    if change.new != change.old:
        record = _begin(row)
        _carry(session, row, [(row, change)])
        _finish(session, row, record)


def split_sentence(session: Session, row: StoredSentence, token: int) -> StoredSentence:
    """Split a sentence before a token, and return the second half."""
    first, second = retokenising.split_sentence(unpack_sentence(row), token)
    record = _begin(row)
    _shift_following(session, row, by=1)
    new_row = pack_sentence(second.new, row.document_id, (row.position or 0) + 1, key=row.key)
    session.add(new_row)
    session.flush()
    new_row.key = f"{row.key}-{new_row.id}"
    copy_batch_items(session, row.id, new_row.id)
    copy_pairs(session, row, new_row)
    if chosen := session.get(SentenceSplit, row.id):
        copy = SentenceSplit(split=chosen.split, whole_document=chosen.whole_document)
        copy.sentence_id = new_row.id
        session.add(copy)
    _carry(session, row, [(row, first), (new_row, second)])
    record.other_id, record.other_tokenisation_id = new_row.id, new_row.tokenisation_id
    _finish(session, row, record)
    return new_row


def join_with_next(session: Session, row: StoredSentence) -> None:
    following, record = next_sentence(session, row), _begin(row)
    first, second = unpack_sentence(row), unpack_sentence(following)
    joined = retokenising.join_sentences(first, second)
    versions = load_versions(session, [row.id, following.id])
    _take_tokens(session, row, joined)
    row.flagged |= following.flagged
    for carrier in _carriers(session, row, joined):
        name = carrier.layer.name
        carrier.join([(versions[row.id, name], first), (versions[following.id, name], second)])
    record.joined = True
    record.other_id, record.other_tokenisation_id = following.id, following.tokenisation_id
    record.moved_comments, record.moved_sentences = _absorb(session, row, following)
    _finish(session, row, record)


def last_change(session: Session, row: StoredSentence) -> TokenChange | None:
    """Find the change that gave the sentence its tokens, whichever half of a split it is."""
    tokens = row.tokenisation_id
    as_first = (TokenChange.sentence_id == row.id) & (TokenChange.after_id == tokens)
    as_second = (TokenChange.other_id == row.id) & (TokenChange.other_tokenisation_id == tokens)
    found = select(TokenChange).where(or_(as_first, as_second & ~TokenChange.joined))
    return session.scalar(found.order_by(TokenChange.id.desc()).limit(1))


def undo_change(session: Session, change: TokenChange, confirmed: bool) -> list[StoredSentence]:
    """Restore the old tokens and the work on them, and return the sentences concerned."""
    row = session.get_one(StoredSentence, change.sentence_id)
    other = session.get(StoredSentence, change.other_id) if change.other_id else None
    for each in filter(None, (row, other)):
        lock_sentence(session, each)
    if not _is_last(change, row, other):
        raise InputError("the other half has been changed since it was split off: undo that first")
    if other and not change.joined and other.begins is not None:
        raise InputError("the second half now begins a document: join the two documents first")
    made = _made_by(session, change)
    _check_later_work([r for r in made if r.id not in (change.carried or ())], confirmed)
    fields = _restored_fields(change, row, None if change.joined else other)
    row.tokenisation, row.fields = session.get_one(Tokenisation, change.before_id), fields
    row.flagged &= not change.set_flag
    if other and change.joined:
        _release(session, row, other, change)
    elif other:
        _absorb(session, row, other)
    undo_revisions(session, [revision.id for revision in made])
    session.delete(change)
    index_documents(session, row.document_id, row.position or 0, (row.position or 0) + 2)
    return [row, other] if other and change.joined else [row]


def _begin(row: StoredSentence) -> TokenChange:
    return TokenChange(
        sentence_id=row.id,
        before_id=row.tokenisation_id,
        fields_before=row.fields,
        joined=False,
        set_flag=not row.flagged,
    )


def _finish(session: Session, row: StoredSentence, record: TokenChange) -> None:
    record.after_id, record.fields_after = row.tokenisation_id, row.fields
    record.set_flag &= row.flagged
    record.carried = [revision.id for revision in _made_by(session, record)] or None
    session.add(record)
    note_change(session, row.document_id)
    session.flush()


def _made_by(session: Session, change: TokenChange) -> Sequence[Revision]:
    """List the revisions on the tokens that a change made."""
    tokens = [change.after_id, *([] if change.joined else [change.other_tokenisation_id])]
    made = select(Revision).where(Revision.tokenisation_id.in_(tokens), ~Revision.undone)
    return session.scalars(made.order_by(Revision.id)).all()


def _is_last(change: TokenChange, row: StoredSentence, other: StoredSentence | None) -> bool:
    shown = {change.after_id: row}
    if other and change.other_tokenisation_id and not change.joined:
        shown[change.other_tokenisation_id] = other
    return all(r.position is not None and r.tokenisation_id == id_ for id_, r in shown.items())


def _check_later_work(later: Sequence[Revision], confirmed: bool) -> None:
    work = [r for r in later if r.state is not State.PREDICTED and not r.conflict]
    if any(revision.state is not State.DRAFT for revision in work):
        raise InputError(
            "work has been finished or skipped with these tokens, and an undo would drop it:"
            " change the tokens back instead, which carries it over"
        )
    if work and not confirmed:
        drafts = count_of(len({(r.sentence_id, r.layer, r.author_id) for r in work}), "draft")
        raise UnconfirmedError(f"This sets aside {drafts} saved since. History keeps every one.")


def _restored_fields(
    change: TokenChange, row: StoredSentence, half: StoredSentence | None
) -> list[list[object]]:
    """Return the metadata from before the change, keeping people's later edits."""
    before, after, present = map(
        unpack_fields, (change.fields_before, change.fields_after, row.fields)
    )
    fields: list[Field] = list(before if present == after else present)
    if present != after:
        old = {field.key: field for field in before}
        own = [field for field in after if field not in before]
        fields = [old[f.key] if f in own else f for f in present if f not in own or f.key in old]
    keys = {field.key for field in fields}
    added = [f for f in unpack_fields(half.fields) if f.key not in keys] if half else []
    return pack_fields([*fields, *added])


def _absorb(
    session: Session, row: StoredSentence, other: StoredSentence
) -> tuple[list[int] | None, list[int] | None]:
    """Retire `other` into `row`. Returns the ids of the comments and sentences that moved."""
    _shift_following(session, other, by=-1)
    other.position, other.joined_to_id = None, row.id
    comments = update(Comment).filter_by(sentence_id=other.id).values(sentence_id=row.id)
    joins = update(StoredSentence).filter_by(joined_to_id=other.id).values(joined_to_id=row.id)
    moved_comments = sorted(session.scalars(comments.returning(Comment.id)))
    moved_sentences = sorted(session.scalars(joins.returning(StoredSentence.id)))
    session.execute(delete(ParseRequest).filter_by(sentence_id=other.id))
    for batch in batches_with(session, other.id):
        update_finished(session, batch)
    return moved_comments or None, moved_sentences or None


def _release(
    session: Session, row: StoredSentence, other: StoredSentence, change: TokenChange
) -> None:
    _shift_following(session, row, by=1)
    other.position, other.joined_to_id = (row.position or 0) + 1, None
    comments = update(Comment).where(Comment.id.in_(change.moved_comments or ()))
    joins = update(StoredSentence).where(StoredSentence.id.in_(change.moved_sentences or ()))
    session.execute(comments.values(sentence_id=other.id))
    session.execute(joins.values(joined_to_id=other.id))
    for batch in batches_with(session, other.id):
        update_finished(session, batch)


def _carry(
    session: Session, row: StoredSentence, heirs: Sequence[tuple[StoredSentence, Retokenisation]]
) -> None:
    versions = load_versions(session, [row.id])
    for heir, change in heirs:
        if heir is row:
            _take_tokens(session, row, change.new)
        for carrier in _carriers(session, heir, change.new):
            carrier.carry(versions[row.id, carrier.layer.name], change)


def _carriers(session: Session, row: StoredSentence, sentence: Sentence) -> Iterator[Carrier]:
    for name in layers_of(session, row.document.corpus):
        conventions = conventions_of(session, row.document.corpus, name)
        yield Carrier(session, get_layer(name), conventions, row, sentence)


def _take_tokens(session: Session, row: StoredSentence, sentence: Sentence) -> None:
    if excess := excess_of_sentence(sentence):
        raise InputError(f"{excess} after that change")
    row.tokenisation = pack_tokenisation(sentence, row.document_id)
    row.fields = pack_fields(sentence.metadata)
    session.flush()


def _shift_following(session: Session, row: StoredSentence, by: int) -> None:
    session.execute(
        update(StoredSentence)
        .where(StoredSentence.document_id == row.document_id)
        .where(StoredSentence.position > row.position)
        .values(position=StoredSentence.position + by)
    )
    row.document.size += by
