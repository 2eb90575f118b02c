"""Making, finding and configuring corpora."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.tables import Corpus
from parser_backend.layers import default_layers, get_layer
from parser_backend.options import check_options, fitting_options
from parser_backend.problem import InputError, unknown_name

if TYPE_CHECKING:
    from annotator.corpus.imports.preview import FilePreview

TOKEN_STYLES = {"ud": "Universal Dependencies", "tweet": "Tweets"}
LONGEST_NAME = 200

_LANGUAGE_CODE = re.compile(r"[A-Za-z]{2,3}([-_][A-Za-z0-9]{1,8})*")


@dataclass(frozen=True)
class CorpusSettings:
    """Settings to give a corpus. What is None stays as it is, and `options` are added."""

    name: str | None = None
    language: str | None = None
    token_style: str | None = None
    layers: Sequence[str] | None = None
    options: Mapping[str, str] = field(default_factory=dict)


def all_corpora(session: Session) -> Sequence[Corpus]:
    """List the corpora by name, without those in the bin."""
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
    session: Session,
    name: str,
    language: str = "en",
    token_style: str = "ud",
    layers: Sequence[str] | None = None,
    options: Mapping[str, str] | None = None,
    *,
    dry_run: bool = False,
) -> Corpus:
    """Make an empty corpus, by default with the token style's usual layers.

    With `dry_run` it is not stored, and has the id 0.
    """
    layers = default_layers(token_style) if layers is None else layers
    corpus = Corpus(options={}, models={})
    settings = CorpusSettings(name, language, token_style, layers, options or {})
    apply_settings(session, corpus, settings)
    if dry_run:
        corpus.id = 0
    else:
        session.add(corpus)
        session.flush()
    return corpus


def create_corpus_for_file(
    session: Session, settings: CorpusSettings, first: "FilePreview", *, dry_run: bool = False
) -> Corpus:
    """Make a corpus for an import. The settings that are not given follow its first file."""
    style = settings.token_style or first.token_style
    return create_corpus(
        session,
        settings.name or "",
        settings.language or first.language,
        style,
        settings.layers or [*first.layers, *default_layers(style)],
        {**fitting_options(first.sample), **settings.options},
        dry_run=dry_run,
    )


def find_or_create_corpus(
    session: Session, settings: CorpusSettings, first: "FilePreview", *, dry_run: bool = False
) -> Corpus:
    """Find the corpus to import into and give it the layers and options, or else make it."""
    corpus = find_corpus(session, settings.name or "")
    if corpus is None:
        return create_corpus_for_file(session, settings, first, dry_run=dry_run)
    wanted = settings.language or corpus.language, settings.token_style or corpus.token_style
    if wanted != (corpus.language, corpus.token_style):
        raise InputError(
            f"`{corpus.name}` has the language `{corpus.language}` and `{corpus.token_style}`"
            " tokens: change that in its settings, or import into another corpus"
        )
    apply_settings(
        session, corpus, CorpusSettings(layers=settings.layers, options=settings.options)
    )
    return corpus


def apply_settings(session: Session, corpus: Corpus, settings: CorpusSettings) -> None:
    """Check the settings and set them. Switching a layer off hides its annotations, and loses none.

    `configure_corpus` also asks before finished work becomes invalid, and updates predictions.
    """
    if settings.name is not None:
        corpus.name = _checked_name(session, corpus, settings.name)
    if (language := settings.language) is not None:
        corpus.language = checked_language(language)
    if settings.token_style is not None:
        if settings.token_style not in TOKEN_STYLES:
            raise unknown_name("token style", settings.token_style, TOKEN_STYLES)
        corpus.token_style = settings.token_style
    if settings.layers is not None:
        if not settings.layers:
            raise InputError("a corpus needs at least one layer", field="layers")
        corpus.layers = [get_layer(layer).name for layer in dict.fromkeys(settings.layers)]
    if settings.options:
        choose_options(corpus, settings.options)


def checked_language(code: str) -> str:
    if not _LANGUAGE_CODE.fullmatch(code):
        advice = "write one such as en, fr or und"
        raise InputError(f"`{code}` is not a language code: {advice}", field="language")
    return code


def _checked_name(session: Session, corpus: Corpus, name: str) -> str:
    name = " ".join(name.split())
    if not name or len(name) > LONGEST_NAME:
        raise InputError(f"a corpus needs a name of 1 to {LONGEST_NAME} characters", field="name")
    if find_corpus(session, name) not in {None, corpus}:
        raise InputError(f"there is already a corpus called `{name}`", field="name")
    return name


def choose_options(corpus: Corpus, chosen: Mapping[str, str]) -> None:
    check_options(chosen)
    corpus.options = {**corpus.options, **chosen}
