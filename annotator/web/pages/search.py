"""Searching a corpus. A page of hits comes at once, and their count follows in JSON lines."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from annotator.corpus.search.results import COUNT_SECONDS, MATCHED_TEXT, PAGE_SECONDS, HitCounts
from annotator.plurals import count_of
from annotator.store.accounts import Role
from annotator.store.documents import documents_holding
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Corpus
from annotator.team.batches import Cut, cut_batches
from annotator.web.access import needs
from annotator.web.requests import entered_number, is_confirmed, receive, requested_text, send
from annotator.web.responses import deferred_part
from annotator.web.search_form import (
    fault_of,
    requested_search,
    results_of,
    search_form,
    search_parameters,
)
from annotator.web.services import corpus_or_404, sentence_or_404, services
from annotator.workbench.differences import pictures_of
from parser_backend.layers import check_layer_name
from parser_backend.problem import InputError
from parser_backend.query.dialects import dialect_of
from parser_backend.query.grouping import Key
from parser_backend.query.pattern import Pattern
from parser_backend.query.similar import similar
from parser_backend.query.syntax import METADATA

blueprint = Blueprint("search", __name__)

LINES, PICTURES = "lines", "pictures"
PAGE_SIZES = {LINES: 50, PICTURES: 10}
GROUPS_SHOWN = 200


@dataclass(frozen=True)
class Selected:
    """What is chosen in the workbench: the ids of nodes or words, in the text as it now is."""

    layer: str
    text: str
    nodes: list[str]


@blueprint.get("/corpora/<int:corpus_id>/search")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        shown: dict[str, Any] = {"form": search_form(session, corpus), "cut": Cut(corpus.layers)}
        try:
            if "q" in search_parameters():
                results = results_of(session, corpus, requested_search(), PAGE_SECONDS)
                pattern = results.pattern
                view = PICTURES if pattern and requested_text("view") != LINES else LINES
                found = results.page(requested_text("after"), PAGE_SIZES[view])
                drawn = found.hits if view == PICTURES else []
                pictures = [list(pictures_of(services().renderer, hit)) for hit in drawn]
                shown |= {"found": found, "pattern": pattern, "view": view, "pictures": pictures}
                shown |= {"keys": _offered_keys(pattern)}
                shown["holding"] = documents_holding(session, {h.sentence_id for h in found.hits})
        except InputError as error:
            shown["fault"] = fault_of(error)
        return render_template("corpus/search/page.html", corpus=corpus, **shown)


@blueprint.get("/corpora/<int:corpus_id>/search/count")
@needs(Role.VIEWER)
def count(corpus_id: int) -> Response:
    # A comma inside brackets belongs to its key: `length(V, S)`.
    keys = [key.strip() for key in re.split(r",(?![^(\[{]*[)\]}])", requested_text("by")[:500])]
    keys = list(filter(None, keys))

    def work(session: Session, corpus: Corpus) -> Iterator[float | str]:
        try:
            results = results_of(session, corpus, requested_search(), COUNT_SECONDS)
            for total in results.counting(keys):
                yield total.share
        except InputError as error:
            yield render_template("corpus/search/error.html", fault=fault_of(error))
        else:
            groups = _groups(corpus_id, total)
            yield render_template("corpus/search/count.html", total=total, keys=keys, groups=groups)

    return deferred_part(corpus_id, work)


@blueprint.post("/corpora/<int:corpus_id>/search/batches")
@needs(Role.MANAGER)
def cut(corpus_id: int) -> ResponseReturnValue:
    sizes = entered_number("size"), entered_number("overlap")
    plan = Cut(request.form.getlist("layers"), *sizes, "blind" in request.form)
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        ids = results_of(session, corpus, requested_search(), COUNT_SECONDS).count().sentence_ids
    with services().store.writing() as session:
        made = cut_batches(session, corpus_or_404(session, corpus_id), ids, plan, is_confirmed())
    flash(f"{count_of(len(made), 'batch', 'batches')} cut.")
    return redirect(url_for("batches.page", corpus_id=corpus_id), 303)


@blueprint.post("/sentences/<int:sentence_id>/similar")
@needs(Role.VIEWER)
def find_similar(sentence_id: int) -> Response:
    """Make a pattern from the selection, and answer with the address of its search."""
    selected = receive(Selected)
    check_layer_name(selected.layer)
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        sentence, corpus_id = unpack_sentence(row), row.document.corpus_id
    query = similar(selected.layer, selected.text, sentence, selected.nodes)
    return send({"url": url_for(".page", corpus_id=corpus_id, q=query, on=selected.layer)})


def _offered_keys(pattern: Pattern | None) -> list[str]:
    keys = [] if pattern else [MATCHED_TEXT]
    for name, variable in pattern.scope.homes.items() if pattern else ():
        dialect = dialect_of(variable.layer)
        features = ("label",) if variable.is_edge else (*dialect.indexed[::-1], *dialect.defining)
        keys += (f"{name}.{feature}" for feature in features if not name.startswith("#"))
    return [*keys, f"{METADATA}.doc_id", f"{METADATA}.file"]


def _groups(
    corpus_id: int, total: HitCounts
) -> list[tuple[tuple[str | None, ...], int, str | None]]:
    """List the groups, each with the address of its own hits where a pattern can select them."""
    given, groups = search_parameters(), []
    for values, number in total.commonest()[:GROUPS_SHOWN]:
        url = None
        with suppress(LookupError):
            narrowed: dict[str, Any] = dict(given)
            for key, value in zip(total.keys, values, strict=True):
                narrowed |= _narrowing(narrowed, key, value)
            url = url_for(".page", corpus_id=corpus_id, **narrowed)
        groups.append((values, number, url))
    return groups


def _narrowing(given: dict[str, str], key: Key | str, value: str | None) -> dict[str, str]:
    if isinstance(key, Key):
        if block := key.block(value):
            return {"q": f"{given['q']}\n{block}"}
    elif key != MATCHED_TEXT and value is not None and ";" not in value:
        test = f"{key.removeprefix(f'{METADATA}.')}={value}"
        return {"meta": ";".join(filter(None, [given.get("meta"), test]))}
    raise LookupError(key)
