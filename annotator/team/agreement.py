"""How far a corpus's independent annotations agree."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Corpus
from annotator.store.versions import load_versions
from annotator.team.independence import Panel, annotated_twice, blind_panels, panels
from parser_backend.layers import get_layer
from parser_backend.review.estimates import Estimate, estimate
from parser_backend.review.evidence import Evidence, Weighing, weigh
from parser_backend.sentence import Sentence

_SENTENCES_PER_STEP = 50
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
    weighing: Weighing

    def pairs(self) -> dict[Pair, tuple[int, int]]:
        """With their places among the annotators."""
        numbers = combinations(range(len(self.texts)), 2)
        return {(self.annotators[i], self.annotators[j]): (i, j) for i, j in numbers}


@dataclass(frozen=True)
class Figures:
    """`items` counts the shared sentences. `estimates` are by measure, the chief one first."""

    items: int
    estimates: Mapping[str, Estimate]

    def values(self) -> dict[str, float | None]:
        return {"items": self.items} | {name: e.value for name, e in self.estimates.items()}


def shared_items(session: Session, corpus: Corpus, layer: str, blind: bool) -> list[SharedItem]:
    return [item for _, items in gather(session, corpus, layer, blind) for item in items]


def gather(
    session: Session, corpus: Corpus, layer: str, blind: bool
) -> Iterator[tuple[float, list[SharedItem]]]:
    """A few shared items at a time, with the share of the work that is done."""
    ids, done = session.scalars(annotated_twice(corpus.id, layer)).all(), 0
    for batch in batched(ids, _SENTENCES_PER_STEP):
        versions = load_versions(session, batch, [layer])
        found = ((blind_panels if blind else panels)(versions[id_, layer]) for id_ in batch)
        done += len(batch)
        yield done / len(ids), [_item(panel) for each in found for panel in each]


def overall(layer: str, items: Sequence[SharedItem]) -> Figures:
    """Two people's overall figures are those of their pair."""
    if len(pairs := _evidence_by_pair(items)) == 1:
        return _figures(layer, *pairs.values())
    figures = _figures(layer, [item.weighing.whole for item in items])
    return Figures(len({item.sentence_id for item in items}), figures.estimates)


def by_pair(layer: str, items: Sequence[SharedItem]) -> dict[Pair, Figures]:
    """Those that share most come first."""
    pairs = _evidence_by_pair(items)
    return {p: _figures(layer, pairs[p]) for p in sorted(pairs, key=lambda p: (-len(pairs[p]), p))}


def _evidence_by_pair(items: Sequence[SharedItem]) -> dict[Pair, list[Evidence]]:
    found = defaultdict(list)
    for item in items:
        for pair, places in item.pairs().items():
            found[pair].append(item.weighing.pairs[places])
    return found


def _figures(layer: str, evidence: Sequence[Evidence]) -> Figures:
    measures = get_layer(layer).referee().measures
    estimates = {m.name: estimate(m, [counts[m.name] for counts in evidence]) for m in measures}
    return Figures(len(evidence), estimates)


def _item(panel: Panel) -> SharedItem:
    first, texts = panel[0], tuple(revision.value or "" for revision in panel)
    sentence = unpack_tokenisation(first.tokenisation)
    annotators = [Annotator(revision.author_id, revision.author.name) for revision in panel]
    weighing = _weighing(first.layer, sentence, texts)
    return SharedItem(first.sentence_id, first.layer, sentence, annotators, texts, weighing)


@lru_cache(MOST_REMEMBERED)
def _weighing(name: str, sentence: Sentence, texts: Sequence[str]) -> Weighing:
    layer = get_layer(name)
    return weigh(layer.referee(), [layer.read(t, sentence).require() for t in texts], sentence)
