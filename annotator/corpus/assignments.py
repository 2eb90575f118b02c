"""One model's work on a batch of sentences: what is due, the run, and keeping what came of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from annotator.corpus.predictors import Roster
from annotator.store.authors import ANNOTATORS, ensure_author
from annotator.store.batches import Batch, Slot
from annotator.store.engine import Store
from annotator.store.label_sets import LabelsInUse, conventions_of
from annotator.store.models import chosen_model
from annotator.store.notation import Notation, value_of
from annotator.store.sentences import unpack_sentence
from annotator.store.slots import shared_slots
from annotator.store.tables import AuthorKind, ParseRequest, Revision, State, StoredSentence
from annotator.store.versions import Versions, load_versions
from annotator.store.writing import Entry, write_annotations
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.options import narrowed
from parser_backend.problem import InputError, Problem

_OPTIONS = "options"

Parsed = tuple[StoredSentence, Item]


@dataclass(frozen=True)
class Assignment:
    store: Store
    roster: Roster
    model: str
    layers: Sequence[str]

    def carry_out(self, rows: Sequence[StoredSentence]) -> dict[int, str]:
        """Returns why it failed, for each sentence on which it did."""
        corpus = self.roster.corpus
        with self.store.reading() as session:
            conventions = {layer: conventions_of(session, corpus, layer) for layer in self.layers}
            by_need = self._due_by_layers(session, rows)
        parsed = [pair for layers, due in by_need.items() for pair in self._run(layers, due)]
        predictions = [
            (row, annotation, Notation.of(annotation, item.sentence, conventions[annotation.layer]))
            for row, item in parsed
            for annotation in item.annotations
        ]
        if predictions:
            with self.store.writing() as session:
                self._keep(session, predictions)
        return {row.id: item.problems[0].message for row, item in parsed if item.problems}

    def _due_by_layers(
        self, session: Session, rows: Sequence[StoredSentence]
    ) -> dict[tuple[str, ...], list[Parsed]]:
        guides = {guide for layer in self.layers for guide in get_layer(layer).guides}
        any_layer = self.roster.is_plugin(self.model)
        builds_on = [n for n in self.roster.corpus.layers if any_layer or n in guides]
        versions = load_versions(session, [row.id for row in rows], {*self.layers, *builds_on})
        shared = shared_slots().where(Slot.sentence_id.in_([row.id for row in rows]))
        earliest = shared.with_only_columns(Slot.sentence_id, func.min(Batch.cut_at))
        cuts = dict(session.execute(earliest.group_by(Slot.sentence_id)).all())
        by_need = defaultdict(list)
        for row in rows:
            if due := tuple(n for n in self.layers if self._is_due(versions[row.id, n], n)):
                sentence = unpack_sentence(row)
                best = (
                    self._best(_before(cuts.get(row.id), versions[row.id, n]), n)
                    for n in builds_on
                    if n not in due
                )
                known = (
                    Annotation(r.layer, value_of(r, sentence), predicted=r.state is State.PREDICTED)
                    for r in best
                    if r
                )
                by_need[due].append((row, Item(sentence, tuple(known))))
        return by_need

    def _is_due(self, versions: Versions, layer: str) -> bool:
        if own := versions.predictions().get(self.model):
            return self._is_stale(own)
        if self.model in self.roster.corpus.compared:
            return True
        return self._best(versions, layer) is None and not versions.contenders()

    def _best(self, versions: Versions, layer: str) -> Revision | None:
        """What the corpus already has, and is content with."""
        prediction = versions.predictions().get(chosen_model(self.roster.corpus, layer))
        return versions.final() or (None if not prediction or prediction.choices else prediction)

    def _is_stale(self, prediction: Revision) -> bool:
        """A prediction with `choices` was only carried over from other tokens."""
        made_for = (prediction.details or {}).get(_OPTIONS)
        wanted = self._options(prediction.layer).get(_OPTIONS)
        return bool(prediction.choices) or made_for not in (None, wanted)

    def _options(self, name: str) -> dict[str, dict[str, str]]:
        """What a prediction records of the corpus's choices, if its layer has any."""
        layer, conventions = get_layer(name), Conventions(options=self.roster.corpus.options)
        chosen = {option: layer.option(option, conventions) for option in layer.options}
        return {_OPTIONS: chosen} if chosen else {}

    def _run(self, layers: Sequence[str], due: Sequence[Parsed]) -> Iterator[Parsed]:
        items = [item for _, item in due]
        try:
            items = self.roster.plan(self.store.home, self.model, layers).annotate(items)
        except InputError as error:
            problem = Problem("error", f"the model `{self.model}` could not be run: {error}")
            items = [replace(item, problems=(problem,)) for item in items]
        for (row, _), item in zip(due, items, strict=True):
            # Guesses are worked out on first use, which must not be while others wait to write.
            own = (a for a in item.annotations if a.layer in layers)
            new = tuple(replace(a, guesses=dict(a.guesses.items())) for a in own)
            yield row, narrowed(replace(item, annotations=new), self.roster.corpus.options)

    def _keep(
        self, session: Session, predictions: Sequence[tuple[StoredSentence, Annotation, Notation]]
    ) -> None:
        waiting = still_waiting(session, [row for row, _, _ in predictions])
        versions = load_versions(session, waiting, self.layers)
        author = ensure_author(session, self.model, AuthorKind.MODEL)
        entries = [
            Entry(
                row.id,
                row.tokenisation_id,
                author.id,
                notation,
                State.PREDICTED,
                guesses=a.guesses,
                details=self._options(a.layer),
            )
            for row, a, notation in predictions
            if row.id in waiting and not self._is_there(versions[row.id, a.layer])
        ]
        write_annotations(session, entries)
        labels = LabelsInUse()
        served = {layer for layer in self.layers if self.roster.serving(layer) == self.model}
        for entry in entries:
            if entry.notation.layer in served:
                labels.add(entry.notation.layer, entry.notation.value)
        labels.store(session, self.roster.corpus)

    def _is_there(self, versions: Versions) -> bool:
        own = versions.predictions().get(self.model)
        return own is not None and not self._is_stale(own)


def still_waiting(session: Session, rows: Sequence[StoredSentence]) -> set[int]:
    """Meanwhile another worker may have finished a sentence, or a person changed its tokens."""
    tokenisations = {row.id: row.tokenisation_id for row in rows}
    current = session.execute(
        select(StoredSentence.id, StoredSentence.tokenisation_id)
        .join(ParseRequest, ParseRequest.sentence_id == StoredSentence.id)
        .where(StoredSentence.id.in_(tokenisations), ParseRequest.failure.is_(None))
        .order_by(StoredSentence.id)
        .with_for_update()
    )
    return {id_ for id_, tokenisation in current if tokenisations[id_] == tokenisation}


def _before(cut_at: datetime | None, versions: Versions) -> Versions:
    """A prediction that built on one holder's work would carry it to the other."""
    if cut_at is None:
        return versions
    return versions.where(lambda r: r.created_at < cut_at or r.author.kind not in ANNOTATORS)
