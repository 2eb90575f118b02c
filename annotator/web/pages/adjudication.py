"""The queue of disputed sentences, and the page on which a reviewer settles one."""

from dataclasses import dataclass

from flask import Blueprint, Response, flash, redirect, render_template, url_for
from sqlalchemy.orm import Session
from werkzeug.wrappers import Response as Redirect

from annotator.corpus.listing import (
    count_matching,
    documents_of,
    neighbour,
    number_of,
)
from annotator.plurals import count_of
from annotator.reports.evaluation import cut_at_words
from annotator.store.accounts import Role
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Stage
from annotator.store.tables import Revision, StoredSentence
from annotator.team.adjudication import (
    Case,
    adjudicate,
    for_review,
    merge_compatible,
    open_case,
    queue_page,
    reopen_case,
)
from annotator.team.resolution import ResolutionRequest, generated_versions, questions, resolve
from annotator.web.access import needs, visitor
from annotator.web.editors import describe_layer
from annotator.web.requests import (
    is_confirmed,
    plain,
    receive,
    requested_layer,
    requested_page,
    requested_text,
    send,
)
from annotator.web.services import corpus_or_404, editing_conventions, sentence_or_404, services
from annotator.workbench.comments import remarks_on
from annotator.workbench.layer_state import LayerState, Start
from annotator.workbench.view import Viewer
from annotator.workbench.visibility import Visibility
from parser_backend.drawing.pictures import USUAL_WIDTH, is_right_to_left
from parser_backend.layers import get_layer

blueprint = Blueprint("adjudication", __name__)
blueprint.add_app_template_global(cut_at_words)


@dataclass(frozen=True)
class RulingRequest:
    """A reviewer's result.

    `versions` are the ids of the revisions that the text is to supersede.
    """

    versions: list[int]
    text: str
    seconds: float | None = None


@blueprint.get("/corpora/<int:corpus_id>/adjudication")
@needs(Role.REVIEWER)
def queue(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        waiting = {
            name: count_matching(session, corpus, for_review(name)) for name in corpus.layers
        }
        layer = requested_layer(corpus)
        if not requested_text("on"):
            layer = next((name for name, count in waiting.items() if count), layer)
        page, pages = requested_page(waiting[layer])
        return render_template(
            "team/adjudication/queue.html",
            corpus=corpus,
            layer=layer,
            waiting=waiting,
            cases=queue_page(session, corpus, layer, page),
            page=page,
            pages=pages,
        )


@blueprint.post("/corpora/<int:corpus_id>/adjudication/<layer>/mergers")
@needs(Role.REVIEWER)
def merge_all(corpus_id: int, layer: str) -> Redirect:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    merged = merge_compatible(services().store, corpus, layer, visitor())
    flash(f"Merged the annotations of {count_of(merged, 'sentence')}.")
    return redirect(url_for(".queue", corpus_id=corpus_id, on=layer), 303)


@blueprint.get("/sentences/<int:sentence_id>/adjudication/<layer>")
@needs(Role.REVIEWER)
def page(sentence_id: int, layer: str) -> str | Redirect:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        corpus, case = row.document.corpus, open_case(session, row, get_layer(layer).name)
        queue_url = url_for(".queue", corpus_id=corpus.id, on=layer)
        if case is None:
            flash("That sentence is not disputed, or is no longer.")
            return redirect(queue_url)
        viewer = _viewer(case)
        setup = {
            "corpus_id": corpus.id,
            "url": f"/sentences/{row.id}/adjudication/{layer}",
            "layer": describe_layer(layer, viewer.conventions),
            "versions": [
                {"id": version.id, "author": _label(case, version), "words": words}
                for version, words in zip(case.versions, generated_versions(case), strict=True)
            ],
            "questions": questions(case),
            "sentence_data": {
                "sentence": unpack_sentence(row),
                "right_to_left": is_right_to_left(case.sentence.text),
                "states": {layer: LayerState.starting_at(viewer, Start.blank(viewer))},
            },
        }
        return render_template(
            "team/adjudication/page.html",
            corpus=corpus,
            case=case,
            number=number_of(row, documents_of(session, corpus)),
            waiting=count_matching(session, corpus, for_review(layer)),
            remarks=remarks_on(session, row, Visibility(visitor().author_id(session))),
            queue_url=queue_url,
            previous_url=_neighbour_url(session, row, layer, after=False),
            next_url=_neighbour_url(session, row, layer, after=True),
            setup=plain(setup),
        )


@blueprint.post("/sentences/<int:sentence_id>/adjudication/<layer>/outcome")
@needs(Role.REVIEWER)
def outcome(sentence_id: int, layer: str) -> Response:
    """Show what the reviewer's choices give, and store nothing."""
    asked = receive(ResolutionRequest)
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        case = reopen_case(session, row, get_layer(layer).name, asked.versions)
        return send(resolve(case, _viewer(case, asked.width), asked))


@blueprint.post("/sentences/<int:sentence_id>/adjudication/<layer>")
@needs(Role.REVIEWER)
def settle(sentence_id: int, layer: str) -> Response:
    ruling = receive(RulingRequest)
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        case = reopen_case(session, row, get_layer(layer).name, ruling.versions)
        status = adjudicate(session, case, ruling.text, visitor(), ruling.seconds, is_confirmed())
        # An objection that came meanwhile opens the sentence again, like another version.
        return send({"stage": Stage.DISPUTED if status.objections else status.stage})


def _label(case: Case, version: Revision) -> str:
    role = "" if case.ruling is None else " (ruling)" if version is case.ruling else " (objection)"
    return version.author.name + role


def _viewer(case: Case, width: float = USUAL_WIDTH) -> Viewer:
    conventions = editing_conventions(case.row.document.corpus_id, case.layer)
    return Viewer(services().renderer, get_layer(case.layer), case.sentence, conventions, "", width)


def _neighbour_url(session: Session, row: StoredSentence, layer: str, *, after: bool) -> str | None:
    other = neighbour(session, row, for_review(layer), after=after)
    return url_for(".page", sentence_id=other.id, layer=layer) if other else None
