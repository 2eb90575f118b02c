"""Carrying everyone's work on one layer over to new tokens, as new revisions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from sqlalchemy.orm import Session

from annotator.store.models import chosen_model
from annotator.store.notation import Notation, guesses_of, value_of
from annotator.store.tables import Revision, State, StoredSentence
from annotator.store.versions import Versions
from annotator.store.writing import Entry, write_annotations
from parser_backend.graph import renumber
from parser_backend.layers.base import Carried, Conventions, Layer
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

_NOT_PARSED_AGAIN = "predicted for other tokens"
_UNREADABLE = "the text could not be read, so it was kept as typed"


@dataclass
class Carrier:
    """Writes revisions of `row`, which already has its new tokens, those of `sentence`."""

    session: Session
    layer: Layer[Any]
    conventions: Conventions
    row: StoredSentence
    sentence: Sentence
    _successors: dict[int, int] = field(default_factory=dict)

    def carry(self, versions: Versions, change: Retokenisation) -> None:
        def moved(word: int) -> int:
            return change.images[word][0] if change.images[word] else len(change.new.words)

        for revision in self._live(versions):
            value = value_of(revision, change.old)
            carried = None if value is None else self.layer.carry(value, change, revision.text)
            self._write(self._entry(revision, carried, moved), [revision])

    def join(self, halves: Sequence[tuple[Versions, Sentence]]) -> None:
        """Where an author has only one half, the other is the final one, or else the parser's."""
        model = chosen_model(self.row.document.corpus, self.layer.name)
        steps: dict[tuple[int, bool], list[Revision | None]] = {}
        for half, (versions, _) in enumerate(halves):
            for revision in self._live(versions):
                step = (revision.author_id, revision.state is State.DONE)
                steps.setdefault(step, [None, None])[half] = revision
        for (author, _), own in sorted(steps.items(), key=lambda step: _order(step[1])):
            pair = [
                revision or _stand_in(versions, author, any(map(_is_prediction, own)), model)
                for revision, (versions, _) in zip(own, halves, strict=True)
            ]
            self._join_pair(own, pair, [sentence for _, sentence in halves])

    def _join_pair(
        self,
        own: Sequence[Revision | None],
        pair: Sequence[Revision | None],
        sentences: Sequence[Sentence],
    ) -> None:
        values = [
            value_of(revision, sentence) if revision else self.layer.empty(sentence)
            for revision, sentence in zip(pair, sentences, strict=True)
        ]
        carried = None
        if all(value is not None for value in values):
            first, second = zip(values, sentences, strict=True)
            carried = self.layer.join(first, second, self.sentence)
        sources = [revision for revision in own if revision]
        shift = 0 if own[0] else len(sentences[0].words)
        lead = replace(
            self._entry(sources[0], carried, lambda word: word + shift),
            supersedes=self._successors_of(i for r in sources for i in r.supersedes or ()),
            blind=all(r and r.blind and r.author_id == sources[0].author_id for r in pair),
        )
        if carried is None:
            text = "\n".join(revision.text for revision in pair if revision)
            lead = replace(lead, notation=self._notation(text))
        if lead.state is State.DONE and not all(r and r.state is State.DONE for r in pair):
            half_done = "only one of the joined sentences was done"
            lead = replace(lead, state=State.DRAFT, choices=(*lead.choices, half_done))
        self._write(lead, sources)

    def _live(self, versions: Versions) -> list[Revision]:
        """What still counts, oldest first, with the predictions that it goes back to."""
        live = {*versions.latest().values(), *versions.in_force().values()}
        behind = {revision.prediction_id for revision in live}
        return [r for r in versions.revisions if r in live or r.id in behind]

    def _entry(
        self, revision: Revision, carried: Carried[Any] | None, moved: Callable[[int], int]
    ) -> Entry:
        if carried is None:
            text, choices = revision.text, [_UNREADABLE]
        else:
            written = self.layer.write(carried.value, self.sentence)
            text, choices = carried.text or written, list(carried.choices)
        return Entry(
            self.row.id,
            self.row.tokenisation_id,
            revision.author_id,
            self._notation(text),
            revision.state,
            parent_id=revision.id,
            prediction_id=self._successors.get(revision.prediction_id or 0),
            supersedes=self._successors_of(revision.supersedes or ()),
            accepted={renumber(slot, moved) for slot in revision.accepted or ()},
            reproposed={
                renumber(slot, moved): value and renumber(value, moved)
                for slot, value in (revision.reproposed or {}).items()
            },
            rejected=[(renumber(s, moved), renumber(v, moved)) for s, v in revision.rejected or ()],
            guesses={renumber(s, moved): guess for s, guess in guesses_of(revision).items()},
            choices=[_NOT_PARSED_AGAIN] if _is_prediction(revision) else choices,
            details=revision.details or {},
            blind=revision.blind,
        )

    def _notation(self, text: str) -> Notation:
        return Notation.read(self.layer.name, text, self.sentence, self.conventions)

    def _successors_of(self, ids: Iterable[int]) -> set[int]:
        return {self._successors[id_] for id_ in ids if id_ in self._successors}

    def _write(self, entry: Entry, sources: Sequence[Revision]) -> None:
        (revision,) = write_annotations(self.session, [entry])
        self._successors.update({source.id: revision.id for source in sources})
        if entry.choices and revision.state is not State.PREDICTED:
            self.row.flagged = True


def _is_prediction(revision: Revision | None) -> bool:
    return revision is not None and revision.state is State.PREDICTED


def _order(own: Sequence[Revision | None]) -> tuple[int, int]:
    """Predictions, then finished work, then drafts: each may refer to those before it."""
    newest = max((revision for revision in own if revision), key=lambda r: r.id)
    return {State.PREDICTED: 0, State.DONE: 1}.get(newest.state, 2), newest.id


def _stand_in(versions: Versions, author: int, for_model: bool, model: str) -> Revision | None:
    if own := versions.latest().get(author):
        return own
    return None if for_model else versions.final() or versions.prediction(model)
