"""Parallel corpora: a corpus's source, and the links between their words."""

from typing import Annotated

from flask import Response, abort
from msgspec import Struct

from annotator.corpus.parallel.export import LinkFormat, link_file_name, link_lines
from annotator.corpus.parallel.linking import LinkPlan, LinkRequest, link_corpora, unlink_corpus
from annotator.corpus.parallel.word_links import LinkEdit
from annotator.models.projection import projection_progress
from annotator.store.accounts import Role
from annotator.store.translations import CorpusLink
from annotator.web import editors
from annotator.web.access import needs, visibility_or_403, visitor
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import about
from annotator.web.responses import streamed
from annotator.web.services import corpus_or_404, sentence_or_404, services
from annotator.workbench.source import LinkedSource, open_link, source_of

operations = Operations("Translations")

_TRANSLATION = "/corpora/<int:corpus_id>/translation"
_LINKS = "/sentences/<int:sentence_id>/links"


class Translation(Struct):
    """`source_id` is null if there is no source, or it is not open to you.

    `layers` are projected. Of the `pairs`, some are `waiting` to be aligned or projected, and some
    have `rough` links, which are made again once the aligner has counted the corpus.
    """

    linked: bool
    source_id: int | None
    by: str | None
    layers: list[str]
    pairs: int
    waiting: int
    rough: int


class WordLink(Struct):
    """Words count from 0. `author` is the person who decided it, or null for the aligner."""

    source: int
    target: int
    probability: float
    author: str | None


class WordLinks(Struct):
    """`source_words` are those of `source_ids`, which are several only after a split or a join."""

    source_ids: list[int]
    source_words: list[str]
    digest: str
    links: list[WordLink]
    waiting: bool


class LinkFile(Input):
    format: Annotated[LinkFormat, about("`tsv` has ids and words as well as links.")] = "tsv"


@operations.get(_TRANSLATION)
@needs(Role.VIEWER)
def get_translation(corpus_id: int) -> Translation:
    """The corpus's source, and how far alignment and projection have come."""
    with services().store.reading() as session:
        link = session.get(CorpusLink, corpus_or_404(session, corpus_id).id)
        shown = open_link(session, corpus_id, visitor())
        done = projection_progress(session, corpus_id)
        by, layers = (link.pair_by, link.layers) if link else (None, [])
        source_id = shown.source_id if shown else None
        return Translation(bool(link), source_id, by, layers, done.total, done.waiting, done.rough)


@operations.post(_TRANSLATION)
@needs(Role.MANAGER)
def link_translation(corpus_id: int, body: LinkRequest) -> LinkPlan:
    """Link the corpus to its source or to a translation, as `annotator link` does.

    It takes a manager of both. The worker then aligns and projects.
    """
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    plan = link_corpora(services().store, corpus, body, services().parser, visitor())
    if not body.dry_run:
        services().queue.wake()
    return plan


@operations.post(f"{_TRANSLATION}/unlink")
@needs(Role.MANAGER)
def unlink_translation(corpus_id: int) -> Translation:
    """Unlink the corpus from its source. Predictions and corrected links are kept."""
    unlink_corpus(services().store, corpus_id)
    return get_translation(corpus_id)


@operations.get(f"{_TRANSLATION}/links", media_type="text/plain")
@needs(Role.VIEWER)
def export_word_links(corpus_id: int, query: LinkFile) -> Response:
    """All word links as a file, with a line for each sentence."""
    with services().store.reading() as session:
        name = link_file_name(corpus_or_404(session, corpus_id), query.format)
    return streamed(lambda session: link_lines(session, corpus_id, query.format, visitor()), name)


@operations.get(_LINKS)
@needs(Role.VIEWER)
def get_word_links(sentence_id: int) -> WordLinks:
    """A sentence's source, and the links between their words."""
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        return _word_links(source_of(session, row, visitor(), visibility_or_403(session, row)))


@operations.post(_LINKS)
@needs(Role.ANNOTATOR)
def correct_word_links(sentence_id: int, body: LinkEdit) -> WordLinks:
    """Set some words' links. The sentence's projections follow at once."""
    return _word_links(editors.change_links(sentence_id, body))


def _word_links(source: LinkedSource | None) -> WordLinks:
    if source is None:
        abort(404, "This sentence has no source that is open to you.")
    links = [WordLink(*link, source.corrected_by.get(link.target)) for link in source.links]
    ids, words = list(source.sentence_ids), list(source.words)
    return WordLinks(ids, words, source.digest, links, source.waiting)
