"""The stored sentences that use an entry, on whatever layer."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sqlalchemy import Select, case, func, select
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.people import DESKTOP, Person
from annotator.store.sentences import unpack_tokenisation
from annotator.store.slots import hidden_sentences
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence
from annotator.store.versions import Stage, Versions, load_versions
from parser_backend.graph import Graph, Node
from parser_backend.layers import LAYER_NAMES, get_layer
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.base import EVOKER, Stretch, stretches_of

NAMING_FEATURES = ("concept", "frame")
MOST_CANDIDATES = 400
BATCH = 25


class Usage(NamedTuple):
    sentence: StoredSentence
    layer: str
    stage: Stage
    stretches: tuple[Stretch, ...]


def usages_of(
    session: Session, kind: str, name: str, most: int, person: Person = DESKTOP
) -> list[Usage]:
    """Finished work comes first, and predictions last. All are from corpora open to the person."""
    if not name or not name.isprintable():
        return []
    corpora = list(
        filter(person.may_browse, session.scalars(select(Corpus.id).filter_by(binned_at=None)))
    )
    found = [
        usage
        for layer in LAYER_NAMES
        for usage in islice(_usages_on(session, person, corpora, layer, kind, name), most)
    ]
    return sorted(found, key=lambda usage: list(Stage).index(usage.stage))[:most]


def finished_usages(session: Session, kind: str, name: str) -> Iterator[Revision]:
    """The finished annotations of all corpora that use an entry."""
    corpora = session.scalars(select(Corpus.id).filter_by(binned_at=None)).all()
    for layer in LAYER_NAMES:
        ids = session.scalars(_candidates(corpora, layer, name)).all()
        for _, _, revision in _current(session, layer, ids):
            if revision.state is State.DONE and _naming(revision, kind, name):
                yield revision


def _usages_on(
    session: Session, person: Person, corpora: Sequence[int], layer: str, kind: str, name: str
) -> Iterator[Usage]:
    shown = Revision.sentence_id.not_in(hidden_sentences(person.account_id))
    candidates = _candidates(corpora, layer, name).where(shown).limit(MOST_CANDIDATES)
    ids = session.scalars(candidates).all()
    for row, stage, revision in _current(session, layer, ids):
        if stretches := _naming(revision, kind, name):
            yield Usage(row, layer, stage, stretches)


def _naming(revision: Revision, kind: str, name: str) -> tuple[Stretch, ...]:
    """The sentence, marked around the first node that uses the entry. Empty if none does."""
    spell, sentence = KINDS[kind].spell, unpack_tokenisation(revision.tokenisation)
    value = value_of(revision, sentence)
    graph = Graph() if value is None else get_layer(revision.layer).graph(value, sentence)
    for node in graph.nodes:
        if any(spell(node.features.get(feature, "")) == name for feature in NAMING_FEATURES):
            return _marked(sentence.words, graph, node)
    return ()


def _candidates(corpora: Sequence[int], layer: str, name: str) -> Select[int]:
    """Sentences with the name somewhere in a revision's notation, in any of its spellings."""
    *stem, last = re.split(r"[-_.]", name)
    # Only the pattern keeps `Time` from finding `Timespan`, but it is slow, so a substring is
    # tried first. The last piece may be in capitals: PropBank writes `take-lv` as `take.LV`.
    pieces = [*map(re.escape, stem), f"({re.escape(last)}|{re.escape(last.upper())})"]
    pattern = rf"(^|\W){'[-_.]'.join(pieces)}(\W|$)"
    substring = Revision.value.contains(max(stem, key=len, default=last), autoescape=True)
    rank = case((Revision.state == State.DONE, 0), (Revision.state == State.DRAFT, 1), else_=2)
    return (
        select(Revision.sentence_id)
        .join(StoredSentence)
        .join(Document)
        .where(Revision.layer == layer, Document.visible, StoredSentence.position.is_not(None))
        .where(Document.corpus_id.in_(corpora))
        .where(substring, Revision.value.regexp_match(pattern))
        .group_by(Revision.sentence_id)
        .order_by(func.min(rank), Revision.sentence_id)
    )


def _current(
    session: Session, layer: str, sentence_ids: Sequence[int]
) -> Iterator[tuple[StoredSentence, Stage, Revision]]:
    for batch in batched(sentence_ids, BATCH):
        loaded = load_versions(session, batch, [layer])
        for id_ in batch:
            versions, row = loaded[id_, layer], session.get_one(StoredSentence, id_)
            if revision := _shown(versions, chosen_model(row.document.corpus, layer)):
                yield row, versions.stage(), revision


def _shown(versions: Versions, model: str) -> Revision | None:
    """What a sentence says now: an older revision's use of the entry has been corrected."""
    if contenders := versions.contenders():
        return contenders[-1]
    if versions.stage() is Stage.SKIPPED:
        return None
    return versions.newest(State.DRAFT) or versions.prediction(model)


def _marked(words: Sequence[str], graph: Graph, node: Node) -> tuple[Stretch, ...]:
    """The sentence, with the node's words and those of its dependents."""
    words_of = {other.id: other.words for other in graph.nodes}
    roles = {
        word: edge.label.lstrip(":")
        for edge in graph.edges
        if edge.head == node.id
        for word in words_of.get(edge.dependent, ())
    } | dict.fromkeys(node.words, EVOKER)
    return stretches_of(words, [roles.get(number, "") for number in range(len(words))])
