"""Changing a corpus's settings: asking before finished work breaks, and updating predictions."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.iteration import walk
from annotator.models.preannotation import cancel_parses, request_parses
from annotator.plurals import count_of
from annotator.store.authors import find_author
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import conventions_of
from annotator.store.models import chosen_model
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Versions, load_versions
from annotator.store.status_cache import put_statuses, refresh_doubts
from annotator.store.tables import AuthorKind, Corpus, Document, Revision, State, StoredSentence
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.options import check_options
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import has_errors
from parser_backend.schemes import Scheme


@contextmanager
def reconfiguring(session: Session, corpus: Corpus, parser: Parser) -> Iterator[None]:
    """The settings are changed within it."""
    language, *others = corpus.language, corpus.layers, corpus.options
    yield
    if [corpus.language, corpus.layers, corpus.options] == [language, *others]:
        return
    cancel_parses(session, corpus)
    if parser.applies_to(language) and not parser.applies_to(corpus.language):
        _withdraw_predictions(session, corpus, parser.name)
    request_parses(session, corpus, parser)


def _withdraw_predictions(session: Session, corpus: Corpus, model: str) -> None:
    """Those that somebody started from stay, as part of their work's history."""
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
    labels = {scheme.layer: LabelSet(frozenset(scheme.meanings), closed=True)}
    _check(session, corpus, [scheme.layer], lambda c: replace(_with(c, labels), scheme=scheme))


def check_label_set(
    session: Session, corpus: Corpus, layer: str, name: str, labels: LabelSet
) -> None:
    if labels.closed:
        _check(session, corpus, [layer], lambda c: _with(c, {name: labels}))


def check_settings(
    session: Session, corpus: Corpus, language: str, options: Mapping[str, str]
) -> None:
    """An option is named after its layer, and the language bears on all."""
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
    """It reads every finished annotation, so it must not run in a transaction that writes."""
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
