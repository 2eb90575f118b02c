"""Changing a corpus's settings: asking before finished work breaks, and updating predictions."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.corpora import CorpusSettings, apply_settings
from annotator.corpus.iteration import walk
from annotator.models.preannotation import cancel_parses, request_parses
from annotator.plurals import count_of
from annotator.store.authors import find_author
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import conventions_of, put_label_set, under_scheme
from annotator.store.engine import Store
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Versions, load_versions
from annotator.store.status_cache import put_statuses, refresh_doubts
from annotator.store.tables import AuthorKind, Corpus, Document, Revision, State, StoredSentence
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.model.languages import primary
from parser_backend.options import check_options
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError, has_errors, unknown_name
from parser_backend.schemes import Scheme


def configure_corpus(
    store: Store, corpus: Corpus, settings: CorpusSettings, parser: Parser, confirmed: bool = False
) -> Corpus:
    """Change a corpus's settings, and ask the parser for what they now need.

    Raises UnconfirmedError if finished annotations would become invalid.
    """
    if not confirmed:
        with store.reading() as session:
            _check_settings(session, corpus, settings.language or corpus.language, settings.options)
    with store.writing() as session:
        changed = session.get(Corpus, corpus.id)
        if changed is None or changed.binned_at:
            raise InputError(f"`{corpus.name}` has been deleted meanwhile")
        language, *others = changed.language, changed.layers, changed.options
        apply_settings(session, changed, settings)
        if [changed.language, changed.layers, changed.options] != [language, *others]:
            cancel_parses(session, changed)
            if primary(language) != primary(changed.language):
                _withdraw_predictions(session, changed, parser.for_language(language).name)
            request_parses(session, changed, parser)
    return changed


def save_label_set(
    store: Store, corpus: Corpus, layer: str, name: str, labels: LabelSet, confirmed: bool = False
) -> None:
    """Replace one of a layer's label sets. Asks first if finished annotations would be invalid."""
    if labels.closed and not labels.labels:
        raise InputError("a closed set needs at least one label", field="labels")
    with store.reading() as session:
        if name not in (known := conventions_of(session, corpus, layer).label_sets):
            raise unknown_name("label set", name, known)
        if labels.closed and not confirmed:
            _check(session, corpus, [layer], lambda c: _with(c, {name: labels}))
    with store.writing() as session:
        put_label_set(session, corpus, layer, name, labels)


def _withdraw_predictions(session: Session, corpus: Corpus, model: str) -> None:
    """Delete a model's predictions, except those that somebody's work started from."""
    if (author := find_author(session, model, AuthorKind.MODEL)) is None:
        return
    own = select(StoredSentence.id).join(Document).filter_by(corpus_id=corpus.id)
    for ids in batched(session.scalars(own.order_by(StoredSentence.id)).all()):
        sentences = select(StoredSentence).where(StoredSentence.id.in_(ids))
        session.execute(sentences.with_only_columns(StoredSentence.id).with_for_update())
        withdrawn, statuses = set(), {}
        for key, versions in load_versions(session, ids).items():
            work = [r for r in versions.history() if r.state is not State.PREDICTED]
            used = {id_ for r in work for id_ in (r.parent_id, r.prediction_id)}
            withdrawn |= {r.id for r in versions.revisions if r.author_id == author.id} - used
            statuses[key] = Versions(
                [r for r in versions.revisions if r.id not in withdrawn]
            ).status()
        session.execute(delete(Revision).where(Revision.id.in_(withdrawn)))
        put_statuses(session, statuses)
        for layer in {layer for _, layer in statuses}:
            refresh_doubts(session, sentences, layer, chosen_model(corpus, layer))


# Asking before a corpus's conventions change so that finished annotations break them.


def check_scheme(session: Session, corpus: Corpus, scheme: Scheme) -> None:
    _check(session, corpus, [scheme.layer], lambda conventions: under_scheme(conventions, scheme))


def _check_settings(
    session: Session, corpus: Corpus, language: str, options: Mapping[str, str]
) -> None:
    """Check the layers that a new language or option affects. An option names its layer."""
    check_options(options)
    chosen = {k.partition(".")[0] for k, value in options.items() if corpus.options.get(k) != value}
    layers = [layer for layer in corpus.layers if layer in chosen or language != corpus.language]
    merged = {**corpus.options, **options}
    _check(session, corpus, layers, lambda c: replace(c, language=language, options=merged))


def _with(conventions: Conventions, label_sets: Mapping[str, LabelSet]) -> Conventions:
    return replace(conventions, label_sets={**conventions.label_sets, **label_sets})


def _check(
    session: Session,
    corpus: Corpus,
    layers: Collection[str],
    changed: Callable[[Conventions], Conventions],
) -> None:
    """Raise UnconfirmedError if the changed conventions make finished annotations invalid.

    It reads all of them, so it must not run in a transaction that writes.
    """
    amounts = []
    for layer in layers:
        before = conventions_of(session, corpus, layer)
        if (after := changed(before)) == before:
            continue
        broken = sum(
            any(_breaks(revision, before, after) for revision in each.contenders())
            for step in walk(session, corpus, [layer])
            for each in step.versions.values()
        )
        if broken:
            amounts.append(count_of(broken, f"finished {get_layer(layer).title} annotation"))
    if amounts:
        raise UnconfirmedError(
            f"This makes {' and '.join(amounts)} invalid. They are kept and exported as they are,"
            " and show an error until they are mended or this is changed back."
        )


def _breaks(revision: Revision, before: Conventions, after: Conventions) -> bool:
    sentence = unpack_tokenisation(revision.tokenisation)
    if (value := value_of(revision, sentence)) is None:
        return False
    check = get_layer(revision.layer).check
    return has_errors(check(value, sentence, after)) and not has_errors(
        check(value, sentence, before)
    )
