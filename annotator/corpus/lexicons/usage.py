"""The stored sentences that use a lexicon entry, and asking before an own entry changes them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from sqlalchemy import Select, case, func, select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.lexicons.own_entries import own_entries
from annotator.corpus.lexicons.registry import installed_lexicons
from annotator.home import Home
from annotator.plurals import count_of
from annotator.store.batches import hidden_sentences
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import conventions_of
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.people import DESKTOP, Person
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Stage, Versions, load_versions
from annotator.store.tables import Corpus, Document, Revision, State, StoredSentence
from parser_backend.graph import Graph, Node
from parser_backend.layers import LAYER_NAMES, get_layer
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import Addition, with_additions
from parser_backend.lexicons.base import EVOKER, Entry, Lexicon, MarkedText, stretches_of

NAMING_FEATURES = ("concept", "frame")
MOST_CANDIDATES = 400
BATCH = 25


class EntryUsage(NamedTuple):
    sentence: StoredSentence
    layer: str
    stage: Stage
    stretches: tuple[MarkedText, ...]


def usages_of(
    session: Session, kind: str, name: str, most: int, person: Person = DESKTOP
) -> list[EntryUsage]:
    """Find uses of an entry in the corpora open to the person, finished work first."""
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


def _finished_usages(session: Session, kind: str, name: str) -> Iterator[Revision]:
    """The finished annotations of all corpora that use an entry."""
    corpora = session.scalars(select(Corpus.id).filter_by(binned_at=None)).all()
    for layer in LAYER_NAMES:
        ids = session.scalars(_candidates(corpora, layer, name)).all()
        for _, _, revision in _current(session, layer, ids):
            if revision.state is State.DONE and _naming(revision, kind, name):
                yield revision


def _usages_on(
    session: Session, person: Person, corpora: Sequence[int], layer: str, kind: str, name: str
) -> Iterator[EntryUsage]:
    shown = Revision.sentence_id.not_in(hidden_sentences(person.account_id))
    candidates = _candidates(corpora, layer, name).where(shown).limit(MOST_CANDIDATES)
    ids = session.scalars(candidates).all()
    for row, stage, revision in _current(session, layer, ids):
        if stretches := _naming(revision, kind, name):
            yield EntryUsage(row, layer, stage, stretches)


def _naming(revision: Revision, kind: str, name: str) -> tuple[MarkedText, ...]:
    """The sentence, marked around the first node that uses the entry. Empty if none does."""
    spell, sentence = KINDS[kind].spell, unpack_tokenisation(revision.tokenisation)
    value = value_of(revision, sentence)
    graph = Graph() if value is None else get_layer(revision.layer).graph(value, sentence)
    for node in graph.nodes:
        if any(spell(node.features.get(feature, "")) == name for feature in NAMING_FEATURES):
            return _marked(sentence.words, graph, node)
    return ()


def _candidates(corpora: Sequence[int], layer: str, name: str) -> Select[int]:
    """Select the sentences whose notation contains the name, in any of its spellings."""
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
    """Return the sentence's current annotation: finished, else a draft, else the parser's."""
    if contenders := versions.contenders():
        return contenders[-1]
    if versions.stage() is Stage.SKIPPED:
        return None
    return versions.newest(State.DRAFT) or versions.prediction(model)


def _marked(words: Sequence[str], graph: Graph, node: Node) -> tuple[MarkedText, ...]:
    """The sentence, with the node's words and those of its dependents."""
    words_of = {other.id: other.words for other in graph.nodes}
    roles = {
        word: edge.label.lstrip(":")
        for edge in graph.edges
        if edge.head == node.id
        for word in words_of.get(edge.dependent, ())
    } | dict.fromkeys(node.words, EVOKER)
    return stretches_of(words, [roles.get(number, "") for number in range(len(words))])


# Asking before an own entry changes what a published entry, or finished work, means.


_MOST_NAMED = 5

_Key = tuple[str, str]
"""An entry's lexicon and name."""


def check_entries(
    session: Session, home: Home, additions: Sequence[Addition], replacing: int | None = None
) -> None:
    """Raise UnconfirmedError if new entries change the meaning of ones in use.

    `replacing` is the id of an own entry that they replace.
    """
    gone = {_key(own.addition): None for own in own_entries(session) if own.id == replacing}
    _check(session, home, {**gone, **{_key(addition): addition for addition in additions}})


def check_removal(session: Session, home: Home, kind: str, name: str) -> None:
    _check(session, home, {(kind, KINDS[kind].spell(name)): None})


def _check(session: Session, home: Home, changes: Mapping[_Key, Addition | None]) -> None:
    """Ask before changes that affect published entries or finished work. None is a removal."""
    releases = installed_lexicons(home)
    own: dict[_Key, Addition | None] = {_key(e.addition): e.addition for e in own_entries(session)}
    before, after = _lexicons(releases, own), _lexicons(releases, {**own, **changes})
    findings = []
    for (kind, name), addition in changes.items():
        if addition == own.get((kind, name)):
            continue
        old, new = before[kind].entries.get(name), after[kind].entries.get(name)
        is_published = kind in releases and name in releases[kind].entries
        covers = is_published and (kind, name) not in own and _redefines(old, new)
        uses = list(_finished_usages(session, kind, name))
        broken = sum(_gains_problems(session, revision, before, after) for revision in uses)
        if covers or broken or (uses and _redefines(old, new)):
            what = f"{KINDS[kind].title}'s `{name}`" if covers else f"`{name}`"
            problems = f", {broken:,} of them with new problems" if broken else ""
            findings.append(f"{what} ({count_of(len(uses), 'finished annotation')}{problems})")
    if findings:
        more = f", and {len(findings) - _MOST_NAMED:,} more" * (len(findings) > _MOST_NAMED)
        raise UnconfirmedError(
            f"This changes the meaning of {', '.join(findings[:_MOST_NAMED])}{more}."
            " No annotation is altered, and removing an own entry brings the published one back."
        )


def _key(addition: Addition) -> _Key:
    return addition.kind, addition.entry.name


def _lexicons(
    releases: Mapping[str, Lexicon], own: Mapping[_Key, Addition | None]
) -> dict[str, Lexicon]:
    return {
        kind: with_additions(
            releases.get(kind) or Lexicon(kind, "", (), complete=False),
            [addition for addition in own.values() if addition and addition.kind == kind],
        )
        for kind in KINDS
    }


def _redefines(old: Entry | None, new: Entry | None) -> bool:
    """Whether an entry's meaning changes. Adding words or roles does not change it."""
    if old is None or new is None:
        return new is None or bool(new.gloss)
    return old.gloss != new.gloss or not set(old.roles) <= set(new.roles)


def _gains_problems(session: Session, revision: Revision, *lexicons: Mapping[str, Lexicon]) -> bool:
    """Whether it has more problems under the second lexicons than under the first."""
    corpus = session.get_one(StoredSentence, revision.sentence_id).document.corpus
    conventions = conventions_of(session, corpus, revision.layer)
    sentence = unpack_tokenisation(revision.tokenisation)
    layer, value = get_layer(revision.layer), value_of(revision, sentence)
    old, new = (
        len(list(layer.check(value, sentence, replace(conventions, lexicons=each))))
        for each in lexicons
    )
    return new > old
