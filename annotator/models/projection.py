"""The job that aligns a translation's words, and stores its source's annotations as predictions.

The database lists the pairs that wait, so the job can be stopped or repeated at any point. The
first pairs are aligned at once, roughly, and again when the rest of the corpus has been counted.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from sqlalchemy import delete, distinct, exists, func, select, update
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.parallel.groups import PairGroup, group_of
from annotator.corpus.parallel.pairing import documents_digest, pair_the_rest
from annotator.corpus.parallel.projecting import Projected, project_group
from annotator.corpus.parallel.word_links import alignment_digest, alignment_of
from annotator.store.authors import ensure_author, find_author
from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.conventions import LabelsInUse
from annotator.store.engine import Store
from annotator.store.notation import guesses_of
from annotator.store.revisions import RevisionEntry, undo_revisions, write_annotations
from annotator.store.status import load_versions
from annotator.store.tables import AuthorKind, Corpus, Revision, State, StoredSentence
from annotator.store.translations import (
    CorpusLink,
    LinkCorrection,
    ProjectionRequest,
    SentencePair,
    WordAlignment,
    pairs_of,
    request_projections,
    requests_of,
)
from parser_backend.links import Link, Links
from parser_backend.parallel.projection import PROJECTION
from parser_backend.pipeline.parser import Parser

BLOCK = 64
"""In pairs. A corrected source waits while a block is aligned."""
ENOUGH_PAIRS = 1000
"""Links are rough until the aligner has counted this many pairs, or all that there are."""
_STORED_AT_A_TIME = 16


@dataclass(frozen=True)
class ProjectionProgress:
    """In pairs. It is finished when none is `waiting` or `rough`."""

    total: int
    waiting: int
    rough: int
    failed: int

    @property
    def share(self) -> float:
        """Rough links count as half done."""
        return max(0, 1 - (self.waiting + self.rough / 2) / (self.total or 1))


def projection_progress(session: Session, corpus_id: int) -> ProjectionProgress:
    counts = (
        select(func.count(SentencePair.id)).filter_by(corpus_id=corpus_id),
        select(func.count(distinct(ProjectionRequest.pair_id))).filter_by(corpus_id=corpus_id),
        select(func.count(WordAlignment.sentence_id)).filter_by(corpus_id=corpus_id, rough=True),
        select(func.count(WordAlignment.failure)).filter_by(corpus_id=corpus_id),
    )
    return ProjectionProgress(*(session.scalar(count) or 0 for count in counts))


def waiting_translations(session: Session) -> list[int]:
    """The corpora that have sentences to pair, to align or to project."""
    waits = exists().where(ProjectionRequest.corpus_id == CorpusLink.corpus_id)
    is_rough = exists().where(WordAlignment.corpus_id == CorpusLink.corpus_id, WordAlignment.rough)
    return [
        link.corpus_id
        for link, has_work in session.execute(select(CorpusLink, waits | is_rough)).all()
        if not link.corpus.binned_at
        and (has_work or link.paired != documents_digest(session, link))
    ]


@dataclass
class _Outcome:
    """What is to be stored of a group, unless another process has dealt with its `requests`."""

    group: PairGroup
    requests: Sequence[int]
    aligned: Mapping[int, Links]
    projected: Projected


@dataclass
class ProjectionJob:
    """Works through one corpus's pairs. It holds the statistics of those that it has counted."""

    store: Store
    parser: Parser
    corpus_id: int
    _counts: "_Counts | None" = None

    def run(self) -> Iterator[int]:
        """Work until nothing waits. Yields the size of each block."""
        while size := self.step():
            yield size

    def step(self) -> int:
        """Do one block's work, and return its size: 0 if there was none to do."""
        pair_the_rest(self.store, self.corpus_id)
        with self.store.holding(f"projection-{self.corpus_id}"):
            with self.store.reading() as session:
                link = session.get(CorpusLink, self.corpus_id)
                if link is None or link.corpus.binned_at:
                    return 0
                pairing = link.source_id, link.pair_by
                if self._counts is None or self._counts.pairing != pairing:
                    self._counts = _Counts(pairing)
            return self._project_waiting(self._counts) or self._refine(self._counts)

    def _project_waiting(self, counts: "_Counts") -> int:
        with self.store.reading() as session:
            first = select(ProjectionRequest.id, SentencePair.sentence_id).join(SentencePair)
            first = first.where(ProjectionRequest.corpus_id == self.corpus_id)
            # The newest are people's corrections, which must not wait behind a whole corpus.
            orders = (ProjectionRequest.id, ProjectionRequest.id.desc())
            found = session.execute(first.order_by(orders[0]).limit(BLOCK)).all()
            newest = first.where(
                exists().where(WordAlignment.sentence_id == SentencePair.sentence_id)
            )
            found = [*found, *session.execute(newest.order_by(orders[1]).limit(BLOCK))]
            groups = _groups(session, [id_ for _, id_ in found])
            unaligned = [g for g in _distinct(groups) if not _is_aligned(session, g)]
            aligned = dict(zip(map(id, unaligned), counts.align(unaligned), strict=True))
            outcomes = [
                _outcome(session, self.parser, group, aligned.get(id(group), {}))
                for group in _distinct(groups)
            ]
            rough = not counts.is_enough(session, self.corpus_id)
        writer = ChunkedWriter(self.store)
        for batch in batched(outcomes, _STORED_AT_A_TIME):
            with writer.writing() as session:
                _store(session, self.corpus_id, batch, rough)
        if binned := [(request, id_) for request, id_ in found if groups[id_] is None]:
            # Without its links, a pair is asked for again once it is out of the bin.
            requests, ids = zip(*binned, strict=True)
            with writer.writing() as session:
                session.execute(delete(ProjectionRequest).where(ProjectionRequest.id.in_(requests)))
                session.execute(delete(WordAlignment).where(WordAlignment.sentence_id.in_(ids)))
        return len(groups)

    def _refine(self, counts: "_Counts") -> int:
        """Count more of the corpus, or once that is done, align a block of rough links again."""
        rough = select(WordAlignment.sentence_id).filter_by(corpus_id=self.corpus_id, rough=True)
        with self.store.reading() as session:
            ids = session.scalars(rough.order_by(WordAlignment.sentence_id).limit(BLOCK)).all()
            if ids and (counted := counts.count_more(session, self.corpus_id)):
                return counted
            # Links that a person is correcting stay as that person saw them.
            touched = select(LinkCorrection.sentence_id).where(LinkCorrection.sentence_id.in_(ids))
            groups = _distinct(_groups(session, {*ids} - {*session.scalars(touched)}))
            better = [
                (row.id, alignment_digest(group, row), links[row.id])
                for group, links in zip(groups, counts.align(groups), strict=True)
                for row in group.targets
            ]
        if ids:
            with self.store.writing() as session:
                own = update(WordAlignment).values(rough=False)
                session.execute(own.where(WordAlignment.sentence_id.in_(ids)))
                for id_, digest, links in better:
                    session.execute(
                        own.filter_by(sentence_id=id_, digest=digest).values(links=links)
                    )
                request_projections(session, pairs_of([id_ for id_, _, _ in better]))
        return len(ids)


def project_now(store: Store, parser: Parser, sentence_id: int) -> None:
    """Project one sentence that waits. If it has yet to be aligned, that is left to the worker."""
    with store.reading() as session:
        row = session.get_one(StoredSentence, sentence_id)
        group, corpus_id = group_of(session, row), row.document.corpus_id
        if group is None or not _is_aligned(session, group):
            return
        outcome = _outcome(session, parser, group, {})
    with store.writing() as session:
        _store(session, corpus_id, [outcome], rough=False)


def withdraw_projections(session: Session, kept: Mapping[int, Collection[str]]) -> None:
    """Take these sentences' projections out of force, but for the layers given with each."""
    if author := find_author(session, PROJECTION, AuthorKind.MODEL):
        own = select(Revision.id, Revision.sentence_id, Revision.layer)
        own = own.filter_by(author_id=author.id, undone=False).where(Revision.sentence_id.in_(kept))
        found = session.execute(own).all()
        undo_revisions(
            session, [id_ for id_, sentence, layer in found if layer not in kept[sentence]]
        )


@dataclass
class _Counts:
    """The aligner's statistics, and the sentences that have gone into them."""

    pairing: tuple[int, str]
    counted: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        from parser_backend.parallel.link_features import Statistics  # NumPy is slow to import.

        self._statistics = Statistics()

    def align(self, groups: Sequence[PairGroup]) -> list[dict[int, Links]]:
        """For each group, the links of each of its sentences."""
        from parser_backend.parallel.alignment import align_words

        self.counted.update(row.id for group in groups for row in group.targets)
        found = align_words([(group.source, group.target) for group in groups], self._statistics)
        return [
            {row.id: _within(links, group.words_of[row.id]) for row in group.targets}
            for group, links in zip(groups, found, strict=True)
        ]

    def is_enough(self, session: Session, corpus_id: int) -> bool:
        return not self._uncounted(session, corpus_id)

    def count_more(self, session: Session, corpus_id: int) -> int:
        ids = self._uncounted(session, corpus_id)
        self.align(_distinct(_groups(session, ids)))
        self.counted.update(ids)
        return len(ids)

    def _uncounted(self, session: Session, corpus_id: int) -> list[int]:
        if len(self.counted) >= ENOUGH_PAIRS:
            return []
        pairs = select(SentencePair.sentence_id).filter_by(corpus_id=corpus_id)
        ids = session.scalars(pairs.order_by(SentencePair.id).limit(2 * ENOUGH_PAIRS)).all()
        return list(islice((id_ for id_ in ids if id_ not in self.counted), BLOCK))


def _within(links: Links, words: range) -> Links:
    own = (link for link in links if link.target in words)
    return tuple(Link(source, target - words.start, p) for source, target, p in own)


def _groups(session: Session, ids: Collection[int]) -> dict[int, PairGroup | None]:
    """Each sentence's group. Sentences of one group get the same object."""
    groups: dict[int, PairGroup | None] = {}
    for id_ in ids:
        row = session.get_one(StoredSentence, id_)
        row = session.get_one(StoredSentence, row.joined_to_id or id_)
        if row.id not in groups:
            groups[row.id] = group = group_of(session, row)
            groups.update((each.id, group) for each in (group.targets if group else ()))
        groups[id_] = groups[row.id]
    return groups


def _distinct(groups: Mapping[int, PairGroup | None]) -> list[PairGroup]:
    return list({id(group): group for group in groups.values() if group}.values())


def _is_aligned(session: Session, group: PairGroup) -> bool:
    return all(alignment_of(session, group, row) for row in group.targets)


def _outcome(
    session: Session, parser: Parser, group: PairGroup, aligned: Mapping[int, Links]
) -> _Outcome:
    requests = requests_of(session, [row.id for row in group.targets])
    return _Outcome(group, requests, aligned, project_group(session, parser, group, aligned))


def _store(session: Session, corpus_id: int, outcomes: Sequence[_Outcome], rough: bool) -> None:
    """Write what was worked out. A change since then has made a later request, which stays."""
    ids = [row.id for each in outcomes for row in each.group.targets]
    tokens = select(StoredSentence.id, StoredSentence.tokenisation_id).filter_by(joined_to_id=None)
    locked = tokens.where(StoredSentence.id.in_(ids)).order_by(StoredSentence.id).with_for_update()
    present = dict(session.execute(locked).all())
    seen = ProjectionRequest.id.in_([id_ for each in outcomes for id_ in each.requests])
    taken = set(
        session.scalars(delete(ProjectionRequest).where(seen).returning(ProjectionRequest.id))
    )
    due = [
        (row, each)
        for each in outcomes
        for row in each.group.targets
        if taken.intersection(each.requests[-1:]) and present.get(row.id) == row.tokenisation_id
    ]
    for row, each in due:
        if row.id in each.aligned:
            digest, links = alignment_digest(each.group, row), each.aligned[row.id]
            own = WordAlignment(sentence_id=row.id, corpus_id=corpus_id, digest=digest)
            own.links, own.rough = list(links), rough
            session.merge(own)
        session.flush()
        failure = update(WordAlignment).filter_by(sentence_id=row.id)
        session.execute(failure.values(failure=each.projected.failure))
    _store_predictions(session, corpus_id, [(row, each.projected) for row, each in due])


def _store_predictions(
    session: Session, corpus_id: int, due: Sequence[tuple[StoredSentence, Projected]]
) -> None:
    """Append the predictions that differ from the last ones. People's work is not touched."""
    withdraw_projections(session, {row.id: each.layers for row, each in due})
    versions = load_versions(session, [row.id for row, _ in due])
    entries, labels = [], LabelsInUse()
    for row, projected in due:
        for notation, guesses in projected.of_sentence.get(row.id, ()):
            last = versions[row.id, notation.layer].predictions().get(PROJECTION)
            fits = last and last.tokenisation_id == row.tokenisation_id and not last.choices
            if last and fits and (last.value, guesses_of(last)) == (notation.canonical, guesses):
                continue
            author = ensure_author(session, PROJECTION, AuthorKind.MODEL)
            place = row.id, row.tokenisation_id, author.id
            entries.append(RevisionEntry(*place, notation, State.PREDICTED, guesses=guesses))
            labels.add(notation.layer, notation.value)
    write_annotations(session, entries)
    labels.store(session, session.get_one(Corpus, corpus_id))
