"""Defining, finding and removing a corpus's own schemes."""

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from annotator.corpus.settings import check_scheme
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
from parser_backend.layers import OWN_PREFIX, get_layer, is_own
from parser_backend.problem import InputError, unknown_name
from parser_backend.schemes import Label, Scheme, Scope, tidied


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
    is_known = scheme.layer in layers_of(session, corpus)
    before = _scheme_or_outline(session, corpus, scheme.layer).meanings
    put_scheme(session, corpus, scheme)
    corpus.layers = list(dict.fromkeys([*corpus.layers, scheme.layer]))
    report = f"{'Saved' if is_known else 'Added'} {get_layer(scheme.layer).title}."
    gone = [label for label in before if label not in scheme.meanings]
    if gone and _is_used(session, corpus, scheme.layer):
        fate = "annotations that use them are kept, and show an error until they are mended"
        return f"{report} It no longer has {', '.join(gone)}: {fate}."
    return report


def schemes_of(session: Session, corpus: Corpus) -> dict[str, Scheme]:
    """Return a corpus's schemes by name, whether they are switched on or not."""
    layers = filter(is_own, layers_of(session, corpus))
    schemes = (_scheme_or_outline(session, corpus, layer) for layer in layers)
    return {scheme.name: scheme for scheme in schemes}


def require_scheme(session: Session, corpus: Corpus, name: str) -> Scheme:
    """Find a scheme by its own name or by its layer's."""
    known = schemes_of(session, corpus)
    if scheme := known.get(name) or known.get(name.removeprefix(OWN_PREFIX)):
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
    for table in (StoredScheme, StoredLabelSet):
        session.execute(delete(table).filter_by(corpus_id=corpus.id, layer=layer))
    corpus.layers = [other for other in corpus.layers if other != layer]


def _scheme_or_outline(session: Session, corpus: Corpus, layer: str) -> Scheme:
    """Return a layer's scheme, or else one made from the labels that were imported."""
    if scheme := find_scheme(session, corpus, layer):
        return scheme
    used = conventions_of(session, corpus, layer).label_sets.get(layer)
    labels = tuple(map(Label, sorted(used.labels))) if used else ()
    sample = session.scalar(_revisions(corpus, layer).where(Revision.value != "").limit(1))
    scope: Scope = "sentences" if sample and _labels_no_words(sample) else "spans"
    return tidied(Scheme(layer.removeprefix(OWN_PREFIX), labels, scope))


def _labels_no_words(revision: Revision) -> bool:
    sentence = unpack_tokenisation(revision.tokenisation)
    graph = get_layer(revision.layer).graph(value_of(revision, sentence), sentence)
    return not any(node.words for node in graph.nodes)


def _revisions(corpus: Corpus, layer: str) -> Select[Revision]:
    annotated = select(Revision).join(StoredSentence).join(Document)
    return annotated.where(Document.corpus_id == corpus.id, Revision.layer == layer)


def _is_used(session: Session, corpus: Corpus, layer: str) -> bool:
    return session.scalar(_revisions(corpus, layer).limit(1)) is not None
