"""How far a corpus's independent annotations agree."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from annotator.corpus.iteration import walk
from annotator.corpus.listing import PAGE_SIZE, documents_of, number_of
from annotator.store.documents import positions_of_document
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Versions
from annotator.store.tables import CachedStatus, Corpus, Revision, State, StoredSentence
from annotator.team.adjudication import dispute_of
from parser_backend.documents import DocumentScope, Share
from parser_backend.layers import get_layer
from parser_backend.layers.base import Layer
from parser_backend.scoring.adjudication import DifferenceKind
from parser_backend.scoring.agreement import (
    Estimate,
    Evidence,
    SentenceAgreement,
    estimate,
    weigh,
    with_overlaps,
)
from parser_backend.sentence import Sentence

# Which annotations of a sentence were made independently of each other.
#
# An annotation's *basis* is the authors whose work it superseded or started from, with their own
# bases. Annotations with the same basis are independent. So a correction is never held against what
# it corrected, while two corrections of one older annotation are held against each other.


Panel: TypeAlias = list[Revision]
"""Two or more independent annotations over the same tokens, in the order of their authors' ids."""

_Basis: TypeAlias = frozenset[int]


def _annotated_twice(layer: str) -> ColumnElement[bool]:
    """The condition that several authors have finished a sentence."""
    authors = select(func.count(Revision.author_id.distinct())).where(
        Revision.sentence_id == StoredSentence.id,
        Revision.layer == layer,
        Revision.state == State.DONE,
        ~Revision.undone,
    )
    return authors.scalar_subquery() > 1


def _panels(versions: Versions) -> Iterator[Panel]:
    """Yield the groups of independent annotations: each author's last on each basis."""
    bases = _bases(versions)
    groups: defaultdict[tuple[_Basis, int], dict[int, Revision]] = defaultdict(dict)
    for revision in (r for r in versions.revisions if not r.conflict):
        if revision.state is State.DONE:
            groups[bases[revision.id], revision.tokenisation_id][revision.author_id] = revision
        elif revision.state is State.SKIPPED:
            for group in groups.values():
                group.pop(revision.author_id, None)
    # People who met before, as they have over a sentence's earlier tokens, do not count again.
    met: list[Collection[int]] = []
    for key in sorted(groups, key=lambda key: (len(key[0]), -len(groups[key]), -key[1])):
        group = groups[key]
        if len(group) > 1 and all(len(group.keys() & others) < 2 for others in met):
            met.append(group.keys())
            yield [group[author] for author in sorted(group)]


def _blind_panels(versions: Versions) -> Iterator[Panel]:
    """Yield the groups of annotations that were blind from the start, as last saved blind."""
    blind: dict[int, Revision] = {}
    for revision in versions.revisions:
        if revision.blind and (revision.parent_id is None or revision.parent_id in blind):
            blind[revision.id] = revision
    return _panels(Versions(list(blind.values())))


def _bases(versions: Versions) -> dict[int, _Basis]:
    """Find each revision's basis. A model's prediction is nobody's work."""
    bases: dict[int, _Basis] = {}
    authors: dict[int, int] = {}
    for revision in (r for r in versions.revisions if r.state is not State.PREDICTED):
        basis: set[int] = set()
        for id_ in (id_ for id_ in revision.supersedes or () if id_ in bases):
            basis |= {authors[id_], *bases[id_]}
        if (parent := revision.parent_id) in bases:
            basis |= bases[parent] | ({authors[parent]} - {revision.author_id})
        bases[revision.id], authors[revision.id] = frozenset(basis), revision.author_id
    return bases


_CHUNK_SIZE = 200
MOST_REMEMBERED = 5000


class Annotator(NamedTuple):
    id: int
    name: str


Pair = tuple[Annotator, Annotator]


@dataclass(frozen=True)
class SharedItem:
    """A sentence with independent annotations. `texts` has each annotator's notation."""

    sentence_id: int
    layer: str
    sentence: Sentence
    annotators: Sequence[Annotator]
    texts: tuple[str, ...]
    weighing: SentenceAgreement

    def pairs(self) -> dict[Pair, tuple[int, int]]:
        """Each pair of annotators, with their places in `annotators`."""
        numbers = combinations(range(len(self.texts)), 2)
        return {(self.annotators[i], self.annotators[j]): (i, j) for i, j in numbers}


@dataclass(frozen=True)
class Figures:
    """Agreement scores.

    `items` counts the shared sentences. `estimates` are by measure, the chief one first.
    """

    items: int
    estimates: Mapping[str, Estimate]

    def values(self) -> dict[str, float | None]:
        return {"items": self.items} | {name: e.value for name, e in self.estimates.items()}


@dataclass(frozen=True)
class AgreementRequest:
    """With `blind`, only what was annotated in blind batches counts."""

    layer: str
    blind: bool = False


@dataclass
class Agreement:
    """The independently annotated sentences of one layer. `share` of the corpus has been read."""

    layer: str
    items: list[SharedItem] = field(default_factory=list)
    share: float = 0.0

    def overall(self, intervals: bool = True) -> Figures:
        """Everyone's figures. For two people, they are those of their pair."""
        if len(pairs := _evidence_by_pair(self.items)) == 1:
            return _figures(self.layer, next(iter(pairs.values())), intervals)
        figures = _figures(self.layer, [item.weighing.whole for item in self.items], intervals)
        return Figures(len({item.sentence_id for item in self.items}), figures.estimates)

    def by_pair(self) -> dict[Pair, Figures]:
        """Each pair's figures. The pairs that share most sentences come first."""
        pairs = _evidence_by_pair(self.items)
        in_order = sorted(pairs, key=lambda pair: (-len(pairs[pair]), pair))
        return {pair: _figures(self.layer, pairs[pair]) for pair in in_order}


def measure_agreement(session: Session, corpus: Corpus, request: AgreementRequest) -> Agreement:
    """Compare the independent annotations of each sentence that has several."""
    return deque(agreement_steps(session, corpus, request), maxlen=1)[0]


def agreement_steps(
    session: Session, corpus: Corpus, request: AgreementRequest
) -> Iterator[Agreement]:
    """Yield the same measurement as it grows, for a progress bar. The last one is complete."""
    layer, panels = request.layer, _blind_panels if request.blind else _panels
    agreement, shared = Agreement(layer), _annotated_twice(layer)
    for progress, rows, versions in walk(session, corpus, [layer], shared, size=_CHUNK_SIZE):
        agreement.items += (_item(p) for row in rows for p in panels(versions[row.id, layer]))
        agreement.share = progress.share
        yield agreement
    if scope := get_layer(layer).document():
        _weigh_documents(session, agreement.items, scope)
    agreement.share = 1.0
    yield agreement


def _weigh_documents(session: Session, items: list[SharedItem], scope: DocumentScope[Any]) -> None:
    """Add what each pair agrees on across the sentences of a document that both have done."""
    shared = defaultdict[tuple[int, int, Pair], list[tuple[int, tuple[int, int]]]](list)
    file, positions = None, range(0)
    for number, item in enumerate(items):
        row = session.get_one(StoredSentence, item.sentence_id)
        if row.document_id != file or row.position not in positions:
            file, positions = row.document_id, positions_of_document(session, row)
        for pair, places in item.pairs().items():
            shared[row.document_id, positions.start, pair].append((number, places))

    def share(item: SharedItem, place: int) -> Share[Any]:
        return Share(_value(get_layer(item.layer), item.texts[place], item.sentence), item.sentence)

    for found in shared.values():
        sides = ([share(items[n], places[side]) for n, places in found] for side in (0, 1))
        for (number, places), overlaps in zip(found, scope.overlaps(*sides), strict=True):
            weighing = with_overlaps(items[number].weighing, places, overlaps)
            items[number] = replace(items[number], weighing=weighing)


def _evidence_by_pair(items: Sequence[SharedItem]) -> dict[Pair, list[Evidence]]:
    found = defaultdict(list)
    for item in items:
        for pair, places in item.pairs().items():
            found[pair].append(item.weighing.pairs[places])
    return found


def _figures(layer: str, evidence: Sequence[Evidence], intervals: bool = True) -> Figures:
    measures = get_layer(layer).referee().measures
    return Figures(len(evidence), estimate(measures, evidence, intervals))


def _item(panel: Panel) -> SharedItem:
    first, texts = panel[0], tuple(revision.value or "" for revision in panel)
    sentence = unpack_tokenisation(first.tokenisation)
    annotators = [Annotator(revision.author_id, revision.author.name) for revision in panel]
    weighing = _weighing(first.layer, sentence, texts)
    return SharedItem(first.sentence_id, first.layer, sentence, annotators, texts, weighing)


@lru_cache(MOST_REMEMBERED)
def _weighing(name: str, sentence: Sentence, texts: Sequence[str]) -> SentenceAgreement:
    layer = get_layer(name)
    return weigh(layer.referee(), [_value(layer, text, sentence) for text in texts], sentence)


def _value(layer: Layer[Any], text: str, sentence: Sentence) -> Any:
    value = layer.storage().restore(text, sentence)
    return layer.read(text, sentence).require() if value is None else value


# What annotators disagree about, and in which sentences.


class Disagreement(NamedTuple):
    """One difference between two annotators, with what each of them says."""

    kind: DifferenceKind
    subject: str
    words: tuple[int, ...]
    sides: Sequence[Sequence[str]]


@dataclass(frozen=True)
class PairOnSentence:
    """Two annotators on one sentence."""

    item: SharedItem
    pair: Pair
    disagreements: Sequence[Disagreement]

    @property
    def words(self) -> set[int]:
        return {word for disagreement in self.disagreements for word in disagreement.words}


class ListedDisagreement(NamedTuple):
    encounter: PairOnSentence
    number: int
    stage: str


def encounters(
    items: Sequence[SharedItem], pair: Pair | None = None, kind: DifferenceKind | None = None
) -> list[PairOnSentence]:
    """List each pair's disagreements by sentence. With a `kind`, keep only those of it."""
    found = []
    for item in items:
        for met, places in item.pairs().items():
            if pair in (None, met):
                every = _disagreements(item.layer, item.sentence, *(item.texts[n] for n in places))
                found.append(
                    PairOnSentence(item, met, [d for d in every if kind in (None, d.kind)])
                )
    return [encounter for encounter in found if encounter.disagreements or kind is None]


def commonest(found: Sequence[PairOnSentence]) -> list[tuple[DifferenceKind, int]]:
    """Rank the kinds of disagreement by the number of sentences that have them."""
    occurrences = {(d.kind, each.item.sentence_id) for each in found for d in each.disagreements}
    counts = Counter(kind for kind, _ in occurrences)
    return sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))


def list_page(
    session: Session, corpus: Corpus, found: Sequence[PairOnSentence], page: int
) -> list[ListedDisagreement]:
    """Load one page of disagreements. Pages count from 1."""
    documents, listed = documents_of(session, corpus), []
    for encounter in found[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]:
        row = session.get_one(StoredSentence, encounter.item.sentence_id)
        standing = session.get_one(CachedStatus, (row.id, encounter.item.layer))
        listed.append(ListedDisagreement(encounter, number_of(row, documents), standing.stage))
    return listed


@lru_cache(MOST_REMEMBERED)
def _disagreements(layer: str, sentence: Sentence, *texts: str) -> list[Disagreement]:
    dispute = dispute_of(layer, sentence, *texts)
    return [
        Disagreement(d.kind, dispute.subject(d), d.words, [d.wording(0), d.wording(1)])
        for d in dispute.differences
    ]
