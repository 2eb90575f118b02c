"""The reviewer's list of questions and of reasons for skipping."""

from flask import Blueprint, abort, flash, redirect, render_template, url_for
from werkzeug import Response

from annotator.corpus.listing import PAGE_SIZE
from annotator.store.accounts import Role
from annotator.store.tables import Comment, StoredSentence
from annotator.team import tasks
from annotator.web.access import needs, visitor
from annotator.web.requests import entered_text
from annotator.web.services import corpus_or_404, row_or_404, services

blueprint = Blueprint("questions", __name__, url_prefix="/corpora/<int:corpus_id>/questions")


@blueprint.get("")
@needs(Role.REVIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return render_template(
            "team/questions.html",
            corpus=corpus,
            waiting=session.execute(tasks.waiting_questions(corpus).limit(PAGE_SIZE)).all(),
            total=tasks.count_waiting(session, corpus),
        )


@blueprint.post("/<int:comment_id>")
@needs(Role.REVIEWER)
def settle(corpus_id: int, comment_id: int) -> Response:
    answer = entered_text("answer")
    with services().store.writing() as session:
        question = row_or_404(session, Comment, comment_id, "question")
        if session.get_one(StoredSentence, question.sentence_id).document.corpus_id != corpus_id:
            abort(404, f"There is no question {comment_id}.")
        tasks.close_question(session, question, visitor().writer_id(session), answer)
        flash(
            f"{question.author.name} will see your answer."
            if answer.strip()
            else "The question is closed."
        )
    return redirect(url_for(".page", corpus_id=corpus_id), 303)
