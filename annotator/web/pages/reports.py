"""Statistics, consistency and validation, which share their routes: a report, and its rows."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from flask import Blueprint, Response, render_template, request, url_for
from sqlalchemy.orm import Session

from annotator.reports.builder import REPORTS, ReportRow, SentencePage
from annotator.reports.consistency import pieces_of
from annotator.reports.facts import MOST_EXAMPLES, Fact, FactCount, ReportSettings
from annotator.reports.statistics import SIZES
from annotator.store.accounts import Role
from annotator.store.models import chosen_model
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.requests import requested_layer, requested_number, requested_text
from annotator.web.responses import deferred_part
from annotator.web.services import LARGEST_ID, corpus_or_404, editing_conventions, services
from parser_backend.layers import get_layer
from parser_backend.problem import unknown_name

CHOICES = {
    "source": {"final": "Final annotations", "best": "Final, else the parser's"},
    "context": {"1": "Same neighbours", "2": "Two neighbours a side", "0": "Any context"},
}
"""The usual one is first."""


@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        return _render(corpus_or_404(session, corpus_id), "report.html")


@needs(Role.VIEWER)
def report(corpus_id: int) -> Response:
    name, settings = _report_name(), _requested_settings(corpus_id)

    def work(session: Session, corpus: Corpus) -> Iterator[float | str]:
        for share, result in services().reporter.make(session, corpus, REPORTS[name], settings):
            if result:
                yield _render(
                    corpus, f"{name}.html", report=result, conventions=settings.conventions
                )
            else:
                yield share

    return deferred_part(corpus_id, work)


@needs(Role.VIEWER)
def sentences(corpus_id: int) -> str:
    with services().store.reading() as session:
        return _render(corpus_or_404(session, corpus_id), "sentences.html", lead=_requested_lead())


@needs(Role.VIEWER)
def findings(corpus_id: int) -> Response:
    settings, lead = _requested_settings(corpus_id), _requested_lead()
    observer = REPORTS[_report_name()].observers[lead.fact.kind]

    def work(session: Session, corpus: Corpus) -> Iterator[float | str]:
        found = SentencePage()
        yield from found.fill(session, corpus, observer, settings, lead)
        yield _render(corpus, "findings.html", page=found)

    return deferred_part(corpus_id, work)


def _blueprint(name: str) -> Blueprint:
    made = Blueprint(name, __name__, url_prefix=f"/corpora/<int:corpus_id>/{name}")
    made.get("")(page)
    for view in (report, sentences, findings):
        made.get(f"/{view.__name__}")(view)
    return made


blueprints = [_blueprint(name) for name in REPORTS]


def _report_name() -> str:
    return request.blueprints[0]


def _render(corpus: Corpus, template: str, **values: object) -> str:
    return render_template(
        f"reports/{template}",
        corpus=corpus,
        layer=_requested_layer(corpus),
        name=_report_name(),
        choices=CHOICES,
        sizes=SIZES,
        pieces_of=pieces_of,
        url=partial(_url, corpus),
        lead_to=partial(_lead_to, corpus),
        **values,
    )


def _url(corpus: Corpus, view: str, **changes: Any) -> str:
    """Make a link that keeps the choices made so far."""
    given = {name: requested_text(name) for name in ("on", *CHOICES)} | changes
    filled: dict[str, Any] = {name: value for name, value in given.items() if value}
    return url_for(f".{view}", corpus_id=corpus.id, **filled)


def _lead_to(corpus: Corpus, count: FactCount) -> str:
    if count.sentences > len(count.examples):
        return _url(corpus, "sentences", **count.fact._asdict(), start=count.examples[0])
    return _url(corpus, "sentences", **count.fact._asdict(), among=list(count.examples))


def _requested_layer(corpus: Corpus) -> str:
    """Validation starts on a layer that has an official validator."""
    if _report_name() != "validation" or requested_text("on"):
        return requested_layer(corpus)
    return next((name for name in corpus.layers if get_layer(name).validator()), corpus.layers[0])


def _requested_choice(name: str) -> str:
    chosen = requested_text(name) or next(iter(CHOICES[name]))
    if chosen not in CHOICES[name]:
        raise unknown_name(name, chosen, CHOICES[name])
    return chosen


def _requested_settings(corpus_id: int) -> ReportSettings:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        layer = _requested_layer(corpus)
        model = chosen_model(corpus, layer) if _requested_choice("source") == "best" else None
    context = int(_requested_choice("context"))
    return ReportSettings(layer, editing_conventions(corpus_id, layer), model, context)


def _requested_lead() -> ReportRow:
    kinds = REPORTS[_report_name()].observers
    kind, *rest = map(requested_text, Fact._fields)
    fact = Fact(kind or next(iter(kinds)), *rest)
    if fact.kind not in kinds:
        raise unknown_name("kind of row", fact.kind, kinds)
    sizes = range(requested_number("least") or 0, requested_number("below") or LARGEST_ID)
    listed = request.args.getlist("among", type=int)[:MOST_EXAMPLES]
    among = [id_ for id_ in listed if 0 < id_ <= LARGEST_ID]
    return ReportRow(fact, sizes if fact.kind == "size" else None, among, requested_number("start"))
