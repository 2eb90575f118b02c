"""A corpus's conventions: its label sets, which grow until closed, and its own schemes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import msgspec
from sqlalchemy import ForeignKey, bindparam, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from annotator.store.locks import take_turn
from annotator.store.tables import Corpus, StoredLabelSet, Table
from parser_backend.layers import LAYER_NAMES, get_layer, in_usual_order, is_scheme
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.schemes import Scheme


class StoredScheme(Table):
    """A corpus's own scheme. `previous` is the scheme as it was before its last change."""

    __tablename__ = "schemes"

    corpus_id: Mapped[int] = mapped_column(
        ForeignKey("corpora.id", ondelete="CASCADE"), primary_key=True
    )
    layer: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[dict[str, Any]]
    previous: Mapped[dict[str, Any] | None]


def find_scheme(session: Session, corpus: Corpus, layer: str) -> Scheme | None:
    row = session.get(StoredScheme, (corpus.id, layer)) if is_scheme(layer) else None
    return msgspec.convert(row.content, Scheme) if row else None


def previous_scheme(session: Session, corpus: Corpus, layer: str) -> Scheme | None:
    row = session.get(StoredScheme, (corpus.id, layer))
    return msgspec.convert(row.previous, Scheme) if row and row.previous else None


def put_scheme(session: Session, corpus: Corpus, scheme: Scheme) -> None:
    if (before := find_scheme(session, corpus, scheme.layer)) != scheme:
        content, previous = msgspec.to_builtins((scheme, before))
        row = StoredScheme(corpus_id=corpus.id, layer=scheme.layer)
        row.content, row.previous = content, previous
        session.merge(row)


_NO_LABELS = LabelSet(frozenset())
# Every keystroke runs this, and building it takes longer than running it.
_STORED = select(StoredLabelSet.name, StoredLabelSet.labels, StoredLabelSet.closed).filter_by(
    corpus_id=bindparam("corpus"), layer=bindparam("layer")
)


@lru_cache(maxsize=64)
def _usual_labels(layer: str) -> Mapping[str, LabelSet]:
    return {name: LabelSet(frozenset(own)) for name, own in get_layer(layer).inventory.items()}


@lru_cache(maxsize=256)
def _shared(labels: frozenset[str]) -> frozenset[str]:
    """One object for equal sets. Checks are cached by the set, and would else compare them."""
    return labels


def conventions_of(session: Session, corpus: Corpus, layer: str) -> Conventions:
    label_sets = dict(_usual_labels(layer))
    for name, labels, closed in session.execute(_STORED, {"corpus": corpus.id, "layer": layer}):
        label_sets[name] = LabelSet(_shared(frozenset(labels)), closed)
    conventions = Conventions(corpus.language, label_sets, options=corpus.options)
    scheme = find_scheme(session, corpus, layer)
    return under_scheme(conventions, scheme) if scheme else conventions


def under_scheme(conventions: Conventions, scheme: Scheme) -> Conventions:
    """The conventions with a scheme, whose labels are then the only ones."""
    own = {name: LabelSet(frozenset(x), closed=True) for name, x in scheme.meanings_by_set.items()}
    return replace(conventions, label_sets={**conventions.label_sets, **own}, scheme=scheme)


def layers_of(session: Session, corpus: Corpus) -> tuple[str, ...]:
    """List the layers on which the corpus may have annotations, switched on or not."""
    labelled = select(StoredLabelSet.layer).filter_by(corpus_id=corpus.id)
    defined = select(StoredScheme.layer).filter_by(corpus_id=corpus.id)
    return in_usual_order([*LAYER_NAMES, *corpus.layers, *session.scalars(labelled.union(defined))])


def conventions_by_layer(session: Session, corpus: Corpus) -> dict[str, Conventions]:
    """Load a corpus's conventions by layer. A new own scheme starts with no labels."""
    known = {layer: conventions_of(session, corpus, layer) for layer in layers_of(session, corpus)}
    return defaultdict(partial(Conventions, corpus.language), known)


def grown(conventions: Conventions, used: Mapping[str, Iterable[str]]) -> Conventions:
    """The conventions with these labels added to the sets that are open."""
    changed = {}
    for name, labels in used.items():
        known = conventions.label_sets.get(name, _NO_LABELS)
        if not known.closed and not known.labels.issuperset(labels):
            changed[name] = LabelSet(known.labels.union(labels))
    if not changed:
        return conventions
    return replace(conventions, label_sets={**conventions.label_sets, **changed})


class LabelsInUse:
    """Collects the labels of some values, to add them to a corpus's open sets."""

    def __init__(self) -> None:
        self._used: defaultdict[str, dict[str, set[str]]] = defaultdict(dict)

    def add(self, layer: str, value: object) -> Mapping[str, Collection[str]]:
        """Returns this value's labels. An unreadable value, None, has none."""
        used = {} if value is None else get_layer(layer).labels(value)
        for name, labels in used.items():
            self._used[layer].setdefault(name, set()).update(labels)
        return used

    def store(self, session: Session, corpus: Corpus) -> None:
        if any(self._changes(session, corpus)):
            take_turn(session, f"label sets of {corpus.id}")
            for change in self._changes(session, corpus):
                put_label_set(session, corpus, *change)

    def _changes(self, session: Session, corpus: Corpus) -> Iterator[tuple[str, str, LabelSet]]:
        for layer, used in self._used.items():
            before = conventions_of(session, corpus, layer)
            for name, label_set in grown(before, used).label_sets.items():
                if label_set != before.label_sets.get(name):
                    yield layer, name, label_set


def put_label_set(
    session: Session, corpus: Corpus, layer: str, name: str, label_set: LabelSet
) -> None:
    labels, closed = sorted(label_set.labels), label_set.closed
    session.merge(
        StoredLabelSet(corpus_id=corpus.id, layer=layer, name=name, labels=labels, closed=closed)
    )
