"""Comparing people who have given the same things of a document different names.

Two who work apart each name the entities as they like. Unless one's names are put into the
other's, every mention looks disputed, and a ruling that takes from both breaks the chains.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import count
from typing import Any
from uuid import uuid4

from sqlalchemy import select
from sqlalchemy.orm import Session, object_session

from annotator.chunks import batched
from annotator.store.documents import StoredDocument, document_of
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import load_versions
from annotator.store.tables import AuthorKind, Revision, State, StoredSentence
from parser_backend.documents import DocumentScope, Renaming
from parser_backend.layers import get_layer

Names = dict[tuple[int, tuple[int, ...]], str]
"""The name of each span, by its sentence's id and its words."""


def texts_to_compare(versions: Sequence[Revision]) -> list[str]:
    """The notation of finished versions of one sentence, with each thing under one name."""
    first, layer = versions[0], get_layer(versions[0].layer)
    texts, session = [revision.value or "" for revision in versions], object_session(first)
    if not (scope := layer.document()) or not session or not any(map(_is_apart, versions)):
        return texts
    row = session.get_one(StoredSentence, first.sentence_id)
    renamings = _remembered_renamings(session, row, layer.name, scope)
    sentence = unpack_tokenisation(first.tokenisation)
    for number, revision in enumerate(versions):
        if _is_apart(revision) and (names := renamings.get(revision.author_id)):
            value = value_of(revision, sentence)
            if value is not None:
                texts[number] = layer.write(_renamed(scope, value, names), sentence)
    return texts


def matched_names(own: Names, known: Names, kept: Collection[str]) -> dict[str, str]:
    """Give `own` names the `known` ones with most spans in common. The `kept` ones stay.

    >>> own = {(1, (0,)): "x", (2, (0,)): "x", (3, (0,)): "a"}
    >>> matched_names(own, {(1, (0,)): "a", (2, (0,)): "a", (3, (0,)): "a"}, ())
    {'x': 'a', 'a': 'a_2'}
    """
    shared = Counter((name, known[span]) for span, name in own.items() if span in known)
    names, taken = dict[str, str](), set(kept)
    for name, other in sorted(shared, key=lambda pair: (-shared[pair], pair[0] != pair[1])):
        if name not in names and name not in kept and other not in taken:
            names[name] = other
            taken.add(other)
    in_use = {*known.values(), *kept}
    every = in_use.union(own.values())
    for name in dict.fromkeys(own.values()):
        if name in in_use and name not in names and name not in kept:
            names[name] = next(new for n in count(2) if (new := f"{name}_{n}") not in every)
            every.add(names[name])
    return {old: new for old, new in names.items() if old != new}


def _is_apart(revision: Revision) -> bool:
    """Whether its author could not see the names that others use."""
    return not revision.ruling and (revision.blind or revision.author.kind is AuthorKind.IMPORTED)


def _remembered_renamings(
    session: Session, row: StoredSentence, layer: str, scope: DocumentScope[Any]
) -> Mapping[int, Mapping[str, str]]:
    """A queue or a report asks for one sentence of a document after another."""
    document, known_layer, renamings = session.info.get(__name__, (None, "", {}))
    if known_layer != layer or not document.holds(row):
        document = document_of(session, row)
        renamings = _renamings(session, document, layer, scope)
        session.info[__name__] = document, layer, renamings
    return dict(renamings)


def _renamings(
    session: Session, document: StoredDocument, layer: str, scope: DocumentScope[Any]
) -> dict[int, dict[str, str]]:
    """By author, the new names of those who worked apart. Rulings do not change them."""
    apart, known = defaultdict[int, Names](dict), Names()
    kept = defaultdict[int, set[str]](set)
    rows = select(StoredSentence.id).where(document.condition()).order_by(StoredSentence.position)
    for ids in batched(session.scalars(rows).all()):
        histories = load_versions(session, ids, [layer])
        for id_ in ids:
            history = histories[id_, layer].where(lambda revision: not revision.ruling)
            done = {
                r.author_id: r
                for r in history.revisions
                if r.state is State.DONE and not r.conflict
            }
            final = history.final()
            for author, revision in done.items():
                names = _names_in(revision, scope)
                (apart[author] if _is_apart(revision) else known).update(names)
                if final and final.value == revision.value:
                    # It is in the export under these names, so they cannot change.
                    kept[author].update(names.values())
    renamings = {}
    for author in sorted(apart, key=lambda author: (-len(kept[author]), author)):
        renamings[author] = new = matched_names(apart[author], known, kept[author])
        known = {span: new.get(name, name) for span, name in apart[author].items()} | known
    return renamings


def _names_in(revision: Revision, scope: DocumentScope[Any]) -> Names:
    sentence = unpack_tokenisation(revision.tokenisation)
    value = value_of(revision, sentence)
    spans = () if value is None else scope.spans(value, sentence)
    return {(revision.sentence_id, span.words): span.name for span in spans}


def _renamed(scope: DocumentScope[Any], value: Any, names: Mapping[str, str]) -> Any:
    """Rename by way of unused names, since one's new name may be another's old one."""
    unused = f"n{uuid4().hex}"
    for number, old in enumerate(names):
        value = scope.renamed(value, Renaming(old, f"{unused}{number}"))
    for number, new in enumerate(names.values()):
        value = scope.renamed(value, Renaming(f"{unused}{number}", new))
    return value
