"""Pre-annotation: running a corpus's models on its sentences, and storing their predictions.

The database lists the sentences that remain, so the work can be stopped, resumed or repeated at
any point, and each sentence still ends with one prediction from each model.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import Select, delete, exists, func, insert, literal, select, update
from sqlalchemy.orm import Session

from annotator.models.corpus_models import CorpusModels
from annotator.models.document_predictions import DocumentJob, predicts_documents
from annotator.store.authors import ensure_author
from annotator.store.batches import BatchItem, cuts_of, shared_sentences, work_before
from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.conventions import LabelsInUse, conventions_of
from annotator.store.engine import Store
from annotator.store.finished_work import memory_of
from annotator.store.locks import take_turn
from annotator.store.models import chosen_model
from annotator.store.notation import Notation, value_of
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.status import Versions, load_versions
from annotator.store.status_cache import RequestCount
from annotator.store.tables import (
    AuthorKind,
    Corpus,
    Document,
    ParseRequest,
    Revision,
    State,
    StoredSentence,
)
from parser_backend.guidance import Guidance
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer, in_usual_order
from parser_backend.layers.base import Conventions
from parser_backend.model.threads import rare_garbage_collection
from parser_backend.options import narrowed
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError, Problem

_OPTIONS = "options"

Parsed = tuple[StoredSentence, Item]


@dataclass(frozen=True)
class PredictionJob:
    """One model's predictions for a batch of sentences, on the layers that still lack them."""

    store: Store
    corpus_models: CorpusModels
    model: str
    layers: Sequence[str]

    def run(self, rows: Sequence[StoredSentence]) -> dict[int, str]:
        """Predict and store. Returns the cause of each failure, by sentence id."""
        whole = [x for x in self.layers if predicts_documents(self.corpus_models, self.model, x)]
        single = [layer for layer in self.layers if layer not in whole]
        failures = replace(self, layers=single)._run_on_sentences(rows) if single else {}
        for layer in in_usual_order(whole):
            job = DocumentJob(self.store, self.corpus_models, self.model, layer)
            failures = job.run(rows, self._is_due) | failures
        return failures

    def _run_on_sentences(self, rows: Sequence[StoredSentence]) -> dict[int, str]:
        corpus = self.corpus_models.corpus
        with self.store.reading() as session:
            conventions = {layer: conventions_of(session, corpus, layer) for layer in self.layers}
            by_need = self._due_by_layers(session, rows)
            guidance = self._guidance(session, rows, conventions)
        parsed = [
            x for layers, due in by_need.items() for x in self._predict(layers, due, guidance)
        ]
        predictions = [
            (row, annotation, Notation.of_prediction(annotation, item.sentence))
            for row, item in parsed
            for annotation in item.annotations
        ]
        if predictions:
            with self.store.writing() as session:
                self._store(session, predictions)
        return {row.id: item.problems[0].message for row, item in parsed if item.problems}

    def _guidance(
        self,
        session: Session,
        rows: Sequence[StoredSentence],
        conventions: Mapping[str, Conventions],
    ) -> dict[int, dict[str, Guidance]]:
        """Give the closed label sets, and what the corpus remembers, by sentence and layer.

        The memory may hold a sentence's own answers once anyone has worked on it. Its prediction
        then goes without, since it is scored against those answers, or shown to a second annotator.
        """
        plain = {name: Guidance(closed_sets=each.closed_sets) for name, each in conventions.items()}
        learning = [name for name in self.layers if get_layer(name).predictor().learns_from_files]
        ids, corpus_id = [row.id for row in rows], self.corpus_models.corpus.id
        if not learning:
            return dict.fromkeys(ids, plain)
        work = select(Revision.sentence_id).where(Revision.state != State.PREDICTED)
        work = work.where(Revision.sentence_id.in_(ids), Revision.layer.in_(learning))
        shared = shared_sentences().where(BatchItem.sentence_id.in_(ids))
        apart = {
            *session.scalars(work),
            *session.scalars(shared.with_only_columns(BatchItem.sentence_id)),
        }
        informed = dict(plain)
        for name in learning if apart != set(ids) else ():
            memory = memory_of(self.store, session, corpus_id, get_layer(name))
            informed[name] = replace(plain[name], memory=memory)
        return {id_: plain if id_ in apart else informed for id_ in ids}

    def _due_by_layers(
        self, session: Session, rows: Sequence[StoredSentence]
    ) -> dict[tuple[str, ...], list[Parsed]]:
        guides = {guide for layer in self.layers for guide in get_layer(layer).guides}
        any_layer = self.corpus_models.is_plugin(self.model)
        builds_on = [n for n in self.corpus_models.corpus.layers if any_layer or n in guides]
        versions = load_versions(session, [row.id for row in rows], {*self.layers, *builds_on})
        cuts = cuts_of(session, [row.id for row in rows])
        by_need = defaultdict(list)
        for row in rows:
            if due := tuple(n for n in self.layers if self._is_due(versions[row.id, n], n)):
                sentence = unpack_sentence(row)
                best = (
                    self._best(work_before(cuts.get(row.id), versions[row.id, n]), n)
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
        if self.model in self.corpus_models.corpus.compared:
            return True
        return self._best(versions, layer) is None and not versions.contenders()

    def _best(self, versions: Versions, layer: str) -> Revision | None:
        """The final annotation, or else the chosen model's prediction for these tokens."""
        prediction = versions.predictions().get(chosen_model(self.corpus_models.corpus, layer))
        return versions.final() or (None if not prediction or prediction.choices else prediction)

    def _is_stale(self, prediction: Revision) -> bool:
        """Whether it was made for other options, or carried over from other tokens (`choices`)."""
        made_for = (prediction.details or {}).get(_OPTIONS)
        wanted = self._options(prediction.layer).get(_OPTIONS)
        return bool(prediction.choices) or made_for not in (None, wanted)

    def _options(self, name: str) -> dict[str, dict[str, str]]:
        """What a prediction records of the corpus's choices, if its layer has any."""
        layer, conventions = get_layer(name), Conventions(options=self.corpus_models.corpus.options)
        chosen = {option: conventions.option(layer, option) for option in layer.options}
        return {_OPTIONS: chosen} if chosen else {}

    def _predict(
        self,
        layers: Sequence[str],
        due: Sequence[Parsed],
        guidance: Mapping[int, Mapping[str, Guidance]],
    ) -> Iterator[Parsed]:
        items = [item for _, item in due]
        try:
            plan = self.corpus_models.plan(self.store.home, self.model, layers)
            items = plan.annotate(items, [guidance[row.id] for row, _ in due])
        except InputError as error:
            problem = Problem("error", f"the model `{self.model}` could not be run: {error}")
            items = [replace(item, problems=(problem,)) for item in items]
        for (row, _), item in zip(due, items, strict=True):
            # Guesses are worked out on first use, which must not be while others wait to write.
            own = (a for a in item.annotations if a.layer in layers)
            new = tuple(replace(a, guesses=dict(a.guesses.items())) for a in own)
            yield row, narrowed(replace(item, annotations=new), self.corpus_models.corpus.options)

    def _store(
        self, session: Session, predictions: Sequence[tuple[StoredSentence, Annotation, Notation]]
    ) -> None:
        waiting = _still_waiting(session, [row for row, _, _ in predictions])
        versions = load_versions(session, waiting, self.layers)
        author = ensure_author(session, self.model, AuthorKind.MODEL)
        entries = [
            RevisionEntry(
                row.id,
                row.tokenisation_id,
                author.id,
                notation,
                State.PREDICTED,
                guesses=a.guesses,
                details=self._options(a.layer),
            )
            for row, a, notation in predictions
            if row.id in waiting and not self._is_current(versions[row.id, a.layer])
        ]
        write_annotations(session, entries)
        labels = LabelsInUse()
        served = {layer for layer in self.layers if self.corpus_models.serving(layer) == self.model}
        for entry in entries:
            if entry.notation.layer in served:
                labels.add(entry.notation.layer, entry.notation.value)
        labels.store(session, self.corpus_models.corpus)

    def _is_current(self, versions: Versions) -> bool:
        own = versions.predictions().get(self.model)
        return own is not None and not self._is_stale(own)


def _still_waiting(session: Session, rows: Sequence[StoredSentence]) -> set[int]:
    """Lock and return the ids of those that still wait, and still have the same tokens."""
    tokenisations = {row.id: row.tokenisation_id for row in rows}
    current = session.execute(
        select(StoredSentence.id, StoredSentence.tokenisation_id)
        .join(ParseRequest, ParseRequest.sentence_id == StoredSentence.id)
        .where(StoredSentence.id.in_(tokenisations), ParseRequest.failure.is_(None))
        .order_by(StoredSentence.id)
        .with_for_update()
    )
    return {id_ for id_, tokenisation in current if tokenisations[id_] == tokenisation}


# Parse requests: the list of sentences that wait.


REQUESTS_AT_A_TIME = 2000
_MOST_CAUSES = 3
_WAITING = ParseRequest.failure.is_(None)


@dataclass(frozen=True)
class ParseProgress:
    total: int
    waiting: int
    failed: int


def request_parses(
    session: Session,
    corpus: Corpus,
    parser: Parser,
    document_id: int | None = None,
    sentence_id: int | None = None,
    positions: range | None = None,
) -> None:
    """Ask for the whole corpus, or one document or sentence of it. Failures are tried again.

    `positions` keeps it to one stretch of the document.
    """
    if not CorpusModels.of(session, corpus, parser).duties():
        return
    _lock_requests(session, corpus)
    chosen = sentences_of(corpus.id).with_only_columns(StoredSentence.id).order_by(None)
    if document_id is not None:
        chosen = chosen.where(StoredSentence.document_id == document_id)
    if sentence_id is not None:
        chosen = chosen.where(StoredSentence.id == sentence_id)
    if positions is not None:
        chosen = chosen.where(StoredSentence.position.between(positions.start, positions.stop - 1))
    before = progress(session, corpus)
    session.execute(delete(ParseRequest).where(~_WAITING, ParseRequest.sentence_id.in_(chosen)))
    new = chosen.where(~exists().where(ParseRequest.sentence_id == StoredSentence.id))
    columns = (ParseRequest.sentence_id, ParseRequest.corpus_id)
    session.execute(insert(ParseRequest).from_select(columns, new.add_columns(literal(corpus.id))))
    finished = before.total - before.waiting if before.waiting else 0
    corpus.parse_total = finished + progress(session, corpus).waiting


def request_stretch(session: Session, corpus: Corpus, parser: Parser, document: Document) -> None:
    """Ask for the next sentences of a new document, and note where the rest begins."""
    if (start := document.unrequested_from) is not None:
        positions = range(start, start + REQUESTS_AT_A_TIME)
        request_parses(session, corpus, parser, document.id, positions=positions)
        document.unrequested_from = positions.stop if positions.stop < document.size else None


def request_the_rest(turns: ChunkedWriter, parser: Parser) -> None:
    """Ask for the remaining sentences of each new document, even if its import was killed."""
    unfinished = select(Document).where(Document.visible, Document.unrequested_from.is_not(None))
    while True:
        with turns.store.reading() as session:
            found = session.scalar(unfinished.limit(1))
        if found is None:
            return
        with turns.writing() as session:
            corpus = session.get(Corpus, found.corpus_id, with_for_update=True)
            if corpus and (document := session.scalar(unfinished.filter_by(id=found.id))):
                request_stretch(session, corpus, parser, document)


def cancel_parses(session: Session, corpus: Corpus, document_id: int | None = None) -> None:
    requests = delete(ParseRequest).filter_by(corpus_id=corpus.id)
    documents = update(Document).where(Document.unrequested_from.is_not(None))
    if document_id is not None:
        own = select(StoredSentence.id).filter_by(document_id=document_id)
        requests = requests.where(ParseRequest.sentence_id.in_(own))
        documents = documents.filter_by(id=document_id)
    session.execute(documents.filter_by(corpus_id=corpus.id).values(unrequested_from=None))
    session.execute(requests)


def progress(session: Session, corpus: Corpus) -> ParseProgress:
    tallies = select(RequestCount.failed, func.sum(RequestCount.sentences))
    by_failure = tallies.filter_by(corpus_id=corpus.id).group_by(RequestCount.failed)
    counts = dict(session.execute(by_failure).all())
    return ParseProgress(corpus.parse_total, counts.get(False, 0), counts.get(True, 0))


def commonest_failures(session: Session, corpus: Corpus) -> list[tuple[str, int]]:
    """A few kinds of failure, each as its first example and its number of sentences."""
    failed = select(ParseRequest.failure).where(ParseRequest.corpus_id == corpus.id, ~_WAITING)
    examples: dict[tuple[str, ...], str] = {}
    counts: Counter[str] = Counter()
    for failure in map(str, session.scalars(failed.order_by(ParseRequest.sentence_id))):
        # A message says where, then what, and then the particulars.
        counts[examples.setdefault(tuple(failure.split(": ")[:2]), failure)] += 1
    commonest = counts.most_common(_MOST_CAUSES)
    return [(cause.removeprefix("this sentence was "), number) for cause, number in commonest]


def waiting_corpora(session: Session) -> list[int]:
    waits = exists().where(ParseRequest.corpus_id == Corpus.id, _WAITING)
    shown = select(Corpus.id).filter_by(binned_at=None)
    return list(session.scalars(shown.where(waits).order_by(Corpus.id.desc())))


# Parsing what waits, a block of neighbouring sentence ids at a time.


BLOCK = 16
"""Small, since people's saves wait while a block's predictions are written to SQLite. Sixteen
times as many are parsed only 8% faster, and take 250 MB more."""
FIRST_BATCH = 8
"""A document's first sentences are stored ahead of their block, so that it opens at once."""
_LOCKS = 1024
"""Blocks that lie far apart share a lock, so that there are only so many lock files."""
_RETRY_SECONDS = 0.2


@dataclass(frozen=True)
class Block:
    """The sentences of a corpus that have one of the `BLOCK` ids from `start`."""

    corpus_id: int
    start: int

    @property
    def stop(self) -> int:
        return self.start + BLOCK

    @property
    def lock(self) -> str:
        return f"sentences-{(self.corpus_id + self.start // BLOCK) % _LOCKS}"


def next_block(session: Session, corpus_id: int, start: int = 0) -> Block | None:
    """The first block in which a sentence waits, from the sentence id `start` on."""
    first = session.scalar(
        _waiting_ids(corpus_id, start).order_by(ParseRequest.sentence_id).limit(1)
    )
    return None if first is None else Block(corpus_id, first - first % BLOCK)


def first_blocks(session: Session, corpus_id: int) -> list[Block]:
    """Where to begin: at the first sentence that waits, and in the newest document that does."""
    last = (
        _waiting_ids(corpus_id, 0)
        .order_by(ParseRequest.sentence_id.desc())
        .limit(1)
        .scalar_subquery()
    )
    newest = session.scalar(select(StoredSentence.document_id).where(StoredSentence.id == last))
    its_sentences = select(StoredSentence.id).filter_by(document_id=newest)
    its_first = session.scalar(its_sentences.order_by(StoredSentence.position).limit(1)) or 0
    return [block for start in (0, its_first) if (block := next_block(session, corpus_id, start))]


def parse_all(store: Store, parser: Parser, corpus_id: int) -> Iterator[int]:
    """Parse in this process until no sentence waits. Yields the size of each batch parsed here."""
    request_the_rest(ChunkedWriter(store), parser)
    start = 0
    while True:
        with store.reading() as session:
            block = next_block(session, corpus_id, start)
            if block is None and next_block(session, corpus_id) is None:
                return
        if block:
            yield from parse_block(store, parser, block)
        else:
            time.sleep(_RETRY_SECONDS)  # Workers have the rest, but may yet be killed.
        start = block.stop if block else 0


def parse_block(store: Store, parser: Parser, block: Block) -> Iterator[int]:
    """Parse what waits in a block, unless another process is at it. Yields each batch's size.

    The lock only saves work. `_still_waiting` is what prevents a second prediction.
    """
    ids = _waiting_ids(block.corpus_id, block.start).where(ParseRequest.sentence_id < block.stop)
    waiting = select(StoredSentence).where(StoredSentence.id.in_(ids)).order_by(StoredSentence.id)
    with store.holding(block.lock, wait=False) as had:
        while had:
            with store.reading() as session:
                if not (rows := session.scalars(waiting).all()):
                    return
                corpus = session.get_one(Corpus, block.corpus_id)
                corpus_models = CorpusModels.of(session, corpus, parser)
            batch = rows[:FIRST_BATCH] if rows[0].position == 0 else rows
            _parse(store, corpus_models, batch)
            yield len(batch)


def _waiting_ids(corpus_id: int, start: int) -> Select[int]:
    is_shown = exists().where(Corpus.id == corpus_id, Corpus.binned_at.is_(None))
    return select(ParseRequest.sentence_id).where(
        ParseRequest.corpus_id == corpus_id, ParseRequest.sentence_id >= start, _WAITING, is_shown
    )


@rare_garbage_collection()
def _parse(store: Store, corpus_models: CorpusModels, rows: Sequence[StoredSentence]) -> None:
    failures = defaultdict(list)
    # Each model's predictions are kept at once, so that none waits for a slow one's.
    for model, layers in corpus_models.duties().items():
        for sentence_id, cause in (
            PredictionJob(store, corpus_models, model, layers).run(rows).items()
        ):
            failures[sentence_id].append(cause)
    with store.writing() as session:
        _lock_requests(session, corpus_models.corpus)
        corpus = session.get(Corpus, corpus_models.corpus.id)
        if corpus and _settings(corpus) == _settings(corpus_models.corpus):
            _close_requests(session, rows, failures)


def _lock_requests(session: Session, corpus: Corpus) -> None:
    take_turn(session, f"parse requests of {corpus.id}")


def _settings(corpus: Corpus) -> tuple[object, ...]:
    """The settings that predictions depend on. If they change meanwhile, a batch is done again."""
    return corpus.language, corpus.layers, corpus.options, corpus.models, corpus.compared


def _close_requests(
    session: Session, rows: Sequence[StoredSentence], failures: Mapping[int, list[str]]
) -> None:
    waiting = _still_waiting(session, rows)
    parsed = waiting.difference(failures)
    session.execute(delete(ParseRequest).where(ParseRequest.sentence_id.in_(parsed)))
    for sentence_id in waiting.intersection(failures):
        request = update(ParseRequest).filter_by(sentence_id=sentence_id)
        session.execute(request.values(failure="; ".join(failures[sentence_id])))
