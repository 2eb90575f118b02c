"""Making, finding and configuring corpora."""

import re
from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.imports.preview import FilePreview
from annotator.store.tables import Corpus
from parser_backend.layers import default_layers, get_layer
from parser_backend.options import check_options, fitting_options
from parser_backend.problem import InputError, unknown_name

TOKEN_STYLES = {"ud": "Universal Dependencies", "tweet": "Tweets"}
LONGEST_NAME = 200

_LANGUAGE_CODE = re.compile(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{1,8})*")


def all_corpora(session: Session) -> Sequence[Corpus]:
    """By name, without those in the bin."""
    return session.scalars(select(Corpus).filter_by(binned_at=None).order_by(Corpus.name)).all()


def find_corpus(session: Session, name: str) -> Corpus | None:
    return session.scalar(select(Corpus).filter_by(name=" ".join(name.split())))


def require_corpus(session: Session, name: str) -> Corpus:
    if corpus := find_corpus(session, name):
        return corpus
    if known := [each.name for each in all_corpora(session)]:
        raise unknown_name("corpus", name, known)
    raise InputError(f"there is no corpus `{name}`, nor any other yet: import a file first")


def unused_name(session: Session, wanted: str) -> str:
    name, number = wanted, 1
    while find_corpus(session, name):
        number += 1
        name = f"{wanted} {number}"
    return name


def create_corpus(
    session: Session, name: str, language: str, token_style: str, layers: Sequence[str]
) -> Corpus:
    corpus = Corpus()
    configure(session, corpus, name, language, token_style, layers)
    session.add(corpus)
    session.flush()
    return corpus


def corpus_to_suit(
    session: Session,
    name: str,
    first: FilePreview,
    language: str | None,
    token_style: str | None,
    *,
    dry_run: bool = False,
) -> Corpus:
    """A new corpus. What is not given follows the file that is to start it.

    With `dry_run` it is not stored, and has the id 0.
    """
    style = token_style or first.token_style
    layers = [*first.layers, *default_layers(style)]
    corpus = Corpus(options={}, models={})
    configure(session, corpus, name, language or first.language, style, layers)
    choose_options(corpus, fitting_options(first.sample))
    if dry_run:
        corpus.id = 0
    else:
        session.add(corpus)
        session.flush()
    return corpus


def corpus_for(
    session: Session,
    name: str,
    first: FilePreview,
    language: str | None,
    token_style: str | None,
    *,
    dry_run: bool = False,
) -> Corpus:
    """The corpus of this name, made if need be."""
    corpus = find_corpus(session, name)
    if corpus is None:
        return corpus_to_suit(session, name, first, language, token_style, dry_run=dry_run)
    if (language or corpus.language, token_style or corpus.token_style) != (
        corpus.language,
        corpus.token_style,
    ):
        raise InputError(
            f"`{name}` has the language `{corpus.language}` and `{corpus.token_style}` tokens:"
            " change that in its settings, or import into another corpus"
        )
    return corpus


def configure(
    session: Session,
    corpus: Corpus,
    name: str,
    language: str,
    token_style: str,
    layers: Sequence[str],
) -> None:
    """Switching a layer off hides its annotations, and loses none."""
    name = " ".join(name.split())
    if not name or len(name) > LONGEST_NAME:
        raise InputError(f"a corpus needs a name of 1 to {LONGEST_NAME} characters")
    if find_corpus(session, name) not in {None, corpus}:
        raise InputError(f"there is already a corpus called `{name}`")
    if not _LANGUAGE_CODE.fullmatch(language):
        raise InputError(f"`{language}` is not a language code: write one such as en, fr or und")
    if token_style not in TOKEN_STYLES:
        raise unknown_name("token style", token_style, TOKEN_STYLES)
    if not layers:
        raise InputError("a corpus needs at least one layer")
    corpus.name, corpus.language, corpus.token_style = name, language, token_style
    corpus.layers = [get_layer(layer).name for layer in dict.fromkeys(layers)]


def choose_options(corpus: Corpus, chosen: Mapping[str, str]) -> None:
    check_options(chosen)
    corpus.options = {**corpus.options, **chosen}
