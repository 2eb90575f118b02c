"""Asking before a corpus's conventions change so that finished annotations break them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from sqlalchemy.orm import Session

from annotator.corpus.walking import walk
from annotator.counting import count_of
from annotator.store.confirmation import UnconfirmedError
from annotator.store.label_sets import conventions_of
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Corpus, Revision
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.options import check_options
from parser_backend.problem import has_errors
from parser_backend.schemes.scheme import Scheme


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
