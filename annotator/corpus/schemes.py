"""Defining, finding and removing a corpus's own schemes."""

from collections import defaultdict

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from annotator.corpus.settings import check_scheme
from annotator.plurals import count_of
from annotator.store.conventions import (
    StoredScheme,
    conventions_of,
    find_scheme,
    layers_of,
    previous_scheme,
    put_scheme,
)
from annotator.store.engine import Store
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Corpus, Document, Revision, StoredLabelSet, StoredSentence
from parser_backend.formats.base import Format
from parser_backend.formats.source import Source
from parser_backend.layers import get_layer, is_relational, is_scheme, name_of_scheme
from parser_backend.problem import InputError, unknown_name
from parser_backend.schemes import (
    ANY_TEXT,
    ATTRIBUTES,
    RELATIONS,
    SYMMETRIC_RELATIONS,
    Attribute,
    Label,
    RelationType,
    Scheme,
    Scope,
    tidied,
)


def save_scheme(store: Store, corpus_id: int, scheme: Scheme, confirmed: bool = False) -> str:
    """Define a scheme, after a question if it makes finished annotations invalid."""
    if not confirmed:
        with store.reading() as session:
            check_scheme(session, session.get_one(Corpus, corpus_id), scheme)
    with store.writing() as session:
        return define_scheme(session, session.get_one(Corpus, corpus_id), scheme)


def undo_scheme_change(store: Store, corpus_id: int, name: str, confirmed: bool = False) -> str:
    """Bring a scheme back to what it was before its last change. Doing it again redoes that."""
    with store.reading() as session:
        corpus = session.get_one(Corpus, corpus_id)
        previous = previous_scheme(session, corpus, require_scheme(session, corpus, name).layer)
    if previous is None:
        raise InputError(f"`{name}` has not been changed since it was added")
    save_scheme(store, corpus_id, previous, confirmed)
    return f"{get_layer(previous.layer).title} is as it was before its last change."


def define_scheme(session: Session, corpus: Corpus, scheme: Scheme) -> str:
    """Store a scheme over any of its name, switch it on, and return a report."""
    namesake = schemes_of(session, corpus).get(scheme.name)
    is_known = scheme.layer in layers_of(session, corpus)
    before = _scheme_or_outline(session, corpus, scheme.layer).meanings_by_set
    put_scheme(session, corpus, scheme)
    corpus.layers = list(dict.fromkeys([*corpus.layers, scheme.layer]))
    if namesake and not is_known:
        if _is_used(session, corpus, namesake.layer):
            message = (
                f"`{scheme.name}` has annotations on {namesake.on}, so it cannot be on {scheme.on}"
            )
            raise InputError(f"{message}: give the new scheme another name")
        _remove(session, corpus, namesake.layer)
    report = f"{'Saved' if namesake else 'Added'} {get_layer(scheme.layer).title}."
    after = scheme.meanings_by_set
    sets = (name for name in before if name != SYMMETRIC_RELATIONS)
    gone = [label for name in sets for label in before[name] if label not in after[name]]
    if gone and _is_used(session, corpus, scheme.layer):
        fate = "annotations that use them are kept, and show an error until they are mended"
        return f"{report} It no longer has {', '.join(gone)}: {fate}."
    return report


def schemes_of(session: Session, corpus: Corpus) -> dict[str, Scheme]:
    """Return a corpus's schemes by name, whether they are switched on or not."""
    layers = filter(is_scheme, layers_of(session, corpus))
    schemes = (_scheme_or_outline(session, corpus, layer) for layer in layers)
    return {scheme.name: scheme for scheme in schemes}


def describe_scheme(scheme: Scheme) -> str:
    labels = count_of(len(scheme.labels), "label")
    if scheme.on != "relations":
        return f"{labels} on {scheme.on}"
    return f"{labels} on spans, {count_of(len(scheme.meanings_by_set[RELATIONS]), 'relation')}"


def layer_for_relations(corpus: Corpus) -> str | None:
    """The layer for a file's relations that name none: the corpus's only one, if it has one."""
    layers = list(filter(is_relational, corpus.layers))
    return layers[0] if len(layers) == 1 else None


def scheme_to_adopt(
    session: Session, corpus: Corpus, file_format: Format, source: Source
) -> Scheme | None:
    """The scheme that a file declares, widened to what it uses, if the corpus is to take it.

    A corpus that has defined the scheme otherwise keeps its own, and one with work keeps none.
    """
    if not (brought := file_format.scheme and file_format.scheme(source)):
        return None
    declared, widening = brought
    if not (own := find_scheme(session, corpus, declared.layer)):
        return None if _is_used(session, corpus, declared.layer) else widening(declared)
    is_same = set(declared.labels) <= set(own.labels) and {*declared.relations} <= {*own.relations}
    return widening(own) if is_same else None


def require_scheme(session: Session, corpus: Corpus, name: str) -> Scheme:
    """Find a scheme by its own name or by its layer's."""
    known = schemes_of(session, corpus)
    if scheme := known.get(name) or known.get(name_of_scheme(name) if is_scheme(name) else ""):
        return scheme
    if known:
        raise unknown_name("scheme", name, known)
    raise InputError(f"there is no scheme `{name}`, nor any other in `{corpus.name}`")


def remove_scheme(session: Session, corpus: Corpus, name: str) -> None:
    layer = require_scheme(session, corpus, name).layer
    if _is_used(session, corpus, layer):
        raise InputError(f"`{name}` has annotations: switch it off in the settings instead")
    if corpus.layers == [layer]:
        raise InputError("a corpus needs at least one layer: switch another on first")
    _remove(session, corpus, layer)


def _remove(session: Session, corpus: Corpus, layer: str) -> None:
    for table in (StoredScheme, StoredLabelSet):
        session.execute(delete(table).filter_by(corpus_id=corpus.id, layer=layer))
    corpus.layers = [other for other in corpus.layers if other != layer]


def _scheme_or_outline(session: Session, corpus: Corpus, layer: str) -> Scheme:
    """Return a layer's scheme, or else one made from the labels that were imported."""
    if scheme := find_scheme(session, corpus, layer):
        return scheme
    sets = conventions_of(session, corpus, layer).label_sets
    used = defaultdict(list, {name: sorted(labels) for name, (labels, _) in sets.items()})
    labels = tuple(map(Label, used[layer]))
    if is_relational(layer):
        relations = tuple(
            RelationType(
                name, kind="symmetric" if name in used[SYMMETRIC_RELATIONS] else "directed"
            )
            for name in used[RELATIONS]
        )
        attributes = tuple(Attribute(name, values=(ANY_TEXT,)) for name in used[ATTRIBUTES])
        return tidied(Scheme(name_of_scheme(layer), labels, "relations", "", relations, attributes))
    sample = session.scalar(_revisions(corpus, layer).where(Revision.value != "").limit(1))
    scope: Scope = "sentences" if sample and _labels_no_words(sample) else "spans"
    return tidied(Scheme(name_of_scheme(layer), labels, scope))


def _labels_no_words(revision: Revision) -> bool:
    sentence = unpack_tokenisation(revision.tokenisation)
    graph = get_layer(revision.layer).graph(value_of(revision, sentence), sentence)
    return not any(node.words for node in graph.nodes)


def _revisions(corpus: Corpus, layer: str) -> Select[Revision]:
    annotated = select(Revision).join(StoredSentence).join(Document)
    return annotated.where(Document.corpus_id == corpus.id, Revision.layer == layer)


def _is_used(session: Session, corpus: Corpus, layer: str) -> bool:
    return session.scalar(_revisions(corpus, layer).limit(1)) is not None
