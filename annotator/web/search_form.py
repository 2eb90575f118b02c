"""A search as URLs and forms carry it, for the pages that search and rewrite."""

from typing import Any

from flask import request
from sqlalchemy.orm import Session

from annotator.corpus.filters import MARKS
from annotator.corpus.listing import documents_of
from annotator.corpus.search.request import CURRENT, SOURCES, Search
from annotator.corpus.search.results import SearchResults, run_search
from annotator.store.conventions import layers_of
from annotator.store.tables import Corpus
from annotator.web.access import hidden_ids
from annotator.web.navigation import offered_stages
from annotator.web.within import requested_document
from parser_backend.problem import InputError
from parser_backend.query.scanner import PatternError

FILTERS = ("source", "stage", "mark", "document", "within", "author", "doubt", "meta")


def search_parameters() -> dict[str, str]:
    """Return the search's parameters that are given, for links that keep it."""
    given = {name: request.values.get(name, "") for name in ("q", "on", *FILTERS)}
    given = {name: text.replace("\r\n", "\n").replace("\0", "") for name, text in given.items()}
    return {name: text for name, text in given.items() if text.strip()}


def requested_search() -> Search:
    given = search_parameters()
    try:
        document, percent = int(given.get("document", 0)), float(given.get("doubt", 0))
        within = int(given.get("within", 0))
    except ValueError as error:
        raise InputError("the file, the document and the doubt must be numbers") from error
    return Search(
        given.get("q", ""),
        layer=given.get("on", ""),
        source=given.get("source", CURRENT),
        document_id=document or None,
        within=within or None,
        stage=given.get("stage", ""),
        mark=given.get("mark", ""),
        author=given.get("author", "").strip(),
        doubt=percent / 100,
        meta=list(filter(str.strip, given.get("meta", "").split(";"))),
    )


def results_of(session: Session, corpus: Corpus, search: Search, seconds: float) -> SearchResults:
    """Run a search, without the sentences that are hidden from the visitor."""
    return run_search(session, corpus, search, seconds, hidden_ids(corpus.id))


def search_form(session: Session, corpus: Corpus) -> dict[str, Any]:
    """What `corpus/search/macros.html` needs to show the form."""
    given = search_parameters()
    asked_for = [layer for layer in layers_of(session, corpus) if layer == given.get("on")]
    return {
        "given": given,
        "is_filtered": any(name in given for name in FILTERS),
        "layers": list(dict.fromkeys([*corpus.layers, *asked_for])),
        "sources": SOURCES,
        "stages": offered_stages(),
        "marks": MARKS,
        "documents": [document for document in documents_of(session, corpus) if document.size],
        "within": requested_document(session, corpus),
    }


def fault_of(error: InputError) -> dict[str, Any]:
    """Describe an error in a query, for the macro `fault`."""
    if not isinstance(error, PatternError):
        return {"message": str(error)}
    column = error.place.column - 1
    line = error.line[:column][-80:], error.line[column : column + 1], error.line[column + 1 :][:80]
    return {"message": str(error), "line": line, "offset": error.offset}
