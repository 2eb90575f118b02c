"""Carrying everyone's work on one layer over to new tokens, as new revisions."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sqlalchemy.orm import Session

from annotator.store.models import chosen_model
from annotator.store.notation import Notation, guesses_of, value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Revision, State, StoredSentence
from annotator.store.versions import Versions
from annotator.store.writing import Entry, write_annotations
from parser_backend.graph import renumber
from parser_backend.layers.base import Carried, Conventions, Layer
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

_NOT_PARSED_AGAIN = "predicted for other tokens"
_UNREADABLE = "the text could not be read, so it was kept as typed"
_HALF_DONE = "only one of the joined sentences was done"
_FINAL_INVALID = "a finished annotation has errors with these tokens, so all are drafts again"


class _Step(NamedTuple):
    """An entry, and the revisions that it continues. Its links still name old revisions."""

    entry: Entry
    sources: Sequence[Revision]


@dataclass
class Carrier:
    """Writes revisions of `row`, which already has its new tokens, those of `sentence`.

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
        """Where an author has only one half, the other is the final one, or else the parser's."""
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
        """The work of one who `leads` is to be final, so it is made of the halves that are."""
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
    ) -> Entry:
        """Records of words that are not among the `moved` have left with them."""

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
        return Entry(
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
    """What still counts, oldest first, with the predictions that it goes back to."""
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
    """Revisions that are not carried may be what linked the ruling or a change to the others."""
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
    """Those who object to a ruling that will outlast the join."""
    statuses = [versions.status() for versions in halves]
    rulers = {status.ruling.author_id for status in statuses if status.ruling}
    objectors = {r.author_id for status in statuses for r in status.objections}
    return objectors - rulers if all(status.final for status in statuses) else set()


def _ranked(
    steps: Sequence[_Step], halves: Sequence[Versions], leaders: Collection[int]
) -> list[_Step]:
    """Those who led in either half supersede the rest, and never each other."""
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
    """Predictions, then finished work, then the rest: each may refer to those before it."""
    newest = max((revision for revision in own if revision), key=lambda r: r.id)
    rank = {State.PREDICTED: 0, State.DONE: 1}.get(newest.state, 2)
    return rank, rank == 1 and newest.author_id in leaders, newest.id


def _stand_in(versions: Versions, other_half: Revision, model: str) -> Revision | None:
    if own := versions.latest().get(other_half.author_id):
        return own
    if other_half.state is State.PREDICTED:
        return None
    return versions.final() or next(iter(versions.contenders()), None) or versions.prediction(model)
