"""The reading view: a document, a filtered list or a search's hits, with one layer's pictures."""

from typing import Any

from flask import Blueprint, render_template
from sqlalchemy.orm import Session

from annotator.corpus import listing
from annotator.corpus.search.request import CURRENT, SOURCES
from annotator.corpus.search.results import PAGE_SECONDS
from annotator.store.accounts import Role
from annotator.store.tables import Corpus
from annotator.web.access import hidden_ids, needs
from annotator.web.requests import (
    filter_parameters,
    requested_filter,
    requested_page,
    requested_text,
)
from annotator.web.search_form import requested_search, results_of, search_parameters
from annotator.web.services import corpus_or_404, services
from annotator.workbench.reading import Entry, found_entries, listed_entries, with_pictures
from parser_backend.problem import unknown_name

blueprint = Blueprint("reading", __name__, url_prefix="/corpora/<int:corpus_id>")

HITS_ON_A_PAGE = 50


@blueprint.get("/read")
@needs(Role.VIEWER)
def listed(corpus_id: int) -> str:
    chosen, source = requested_filter(), requested_text("source") or CURRENT
    if source not in SOURCES:
        raise unknown_name("source", source, SOURCES)
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        found = listing.count_matching(session, corpus, chosen)
        page, pages = requested_page(found)
        names = (d.name for d in listing.documents_of(session, corpus) if d.id == chosen.document)
        return _render(
            session,
            corpus,
            listed_entries(listing.list_page(session, corpus, chosen, page)),
            chosen.layer,
            source,
            heading=next(names, corpus.name),
            parameters=filter_parameters(),
            sources=SOURCES,
            found=found,
            page=page,
            pages=pages,
        )


@blueprint.get("/search/read")
@needs(Role.VIEWER)
def hits(corpus_id: int) -> str:
    search = requested_search()
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        shown: dict[str, Any] = {"heading": corpus.name, "parameters": search_parameters()}
        if not search.q:
            return _render(session, corpus, [], search.layer, search.source, **shown)
        results = results_of(session, corpus, search, PAGE_SECONDS)
        found = results.page(requested_text("after"), HITS_ON_A_PAGE)
        layer = results.pattern.layers[0] if results.pattern else search.layer
        entries = found_entries(found.hits)
        return _render(session, corpus, entries, layer, search.source, hits=found, **shown)


def _render(
    session: Session, corpus: Corpus, entries: list[Entry], usual: str, source: str, **shown: Any
) -> str:
    layers = list(dict.fromkeys([*corpus.layers, *filter(None, [usual])]))
    layer = requested_text("layer") or usual or layers[0]
    if layer not in layers:
        raise unknown_name("layer", layer, layers)
    hidden = hidden_ids(corpus.id)
    drawn = list(
        with_pictures(session, services().renderer, corpus, entries, layer, source, hidden)
    )
    shown |= {"entries": drawn, "layers": layers, "layer": layer, "source": source}
    return render_template("workbench/reading.html", corpus=corpus, **shown)
