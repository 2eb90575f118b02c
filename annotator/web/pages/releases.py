"""A corpus's releases: making one, its card and files, and what changed between two."""

from collections.abc import Iterator
from contextlib import closing
from math import ceil
from typing import Any

from flask import Blueprint, Response, abort, render_template, request, url_for

from annotator.corpus.listing import PAGE_SIZE, stage_counts
from annotator.corpus.splits import describe_counts
from annotator.snapshots.releases.builder import checked, finished_by_split, make_release, next_spec
from annotator.snapshots.releases.card import CREDITS, ReleaseSpec, describe_agreement
from annotator.snapshots.releases.comparison import KINDS, compare_releases
from annotator.snapshots.releases.storage import (
    facts_of,
    releases_of,
)
from annotator.store.accounts import Role
from annotator.web.access import needs
from annotator.web.requests import requested_number, requested_text
from annotator.web.responses import json_lines, release_download
from annotator.web.services import corpus_or_404, release_or_404, services
from parser_backend.problem import InputError

blueprint = Blueprint("releases", __name__, url_prefix="/corpora/<int:corpus_id>/releases")


@blueprint.get("")
@needs(Role.VIEWER)
def page(corpus_id: int) -> str:
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return render_template(
            "snapshots/releases/list.html",
            corpus=corpus,
            releases=[(each, facts_of(each)) for each in releases_of(session, corpus)],
            spec=next_spec(session, corpus),
            counts=stage_counts(session, corpus),
        )


@blueprint.get("/preview")
@needs(Role.MANAGER)
def preview(corpus_id: int) -> dict[str, str]:
    """Count what a release would hold. It is asked for apart, since it reads every sentence."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        layers = set(corpus.layers).intersection(request.args.getlist("layers"))
        return {"sizes": describe_counts(finished_by_split(session, corpus, layers))}


@blueprint.post("")
@needs(Role.MANAGER)
def make(corpus_id: int) -> Response:
    """Make a release, answering in JSON lines of progress. Hanging up cancels it."""
    form = request.form
    if not form.getlist("layers"):
        raise InputError("tick at least one layer", field="layers")
    texts = {key: form[key] for key in ("description", "licence", "source") if key in form}
    with services().store.reading() as session:
        spec = ReleaseSpec(form.get("name", ""), layers=form.getlist("layers"), **texts)
        spec = checked(session, corpus_or_404(session, corpus_id), spec)
    return json_lines(_reports(corpus_id, spec))


@blueprint.get("/<release_name>/card")
@needs(Role.VIEWER)
def card(corpus_id: int, release_name: str) -> str:
    with services().store.reading() as session:
        release = release_or_404(session, corpus_id, release_name)
        earlier = (each for each in releases_of(session, release.corpus) if each.id < release.id)
        return render_template(
            "snapshots/releases/card.html",
            corpus=release.corpus,
            release=release,
            facts=facts_of(release),
            previous=next(earlier, None),
            credits=CREDITS,
            describe_agreement=describe_agreement,
        )


@blueprint.get("/<release_name>/file")
@needs(Role.VIEWER)
def download(corpus_id: int, release_name: str) -> Response:
    """Send the zip, or the one file of it that `path` names."""
    path = requested_text("path") or None
    with services().store.reading() as session:
        release = release_or_404(session, corpus_id, release_name)
    if path not in (None, *(file.path for file in facts_of(release).files)):
        abort(404, f"There is no file {path} in this release.")
    return release_download(release, path)


@blueprint.get("/changes")
@needs(Role.VIEWER)
def changes(corpus_id: int) -> str:
    """Compare two releases, by default the last two."""
    kind, number = requested_text("kind"), requested_number("page") or 1
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        known = releases_of(session, corpus) or abort(404, "There is no release to compare.")
        usual = {"old": known[:2][-1].name, "new": known[0].name}
        names = {side: requested_text(side) or name for side, name in usual.items()}
        old, new = (release_or_404(session, corpus_id, name) for name in names.values())
        wanted = range((number - 1) * PAGE_SIZE, number * PAGE_SIZE)
        comparison = compare_releases(session, old, new, wanted, kind)
        found = comparison.kinds[kind] if kind else comparison.kinds.total()
        return render_template(
            "snapshots/releases/changes.html",
            corpus=corpus,
            releases=known,
            names=names,
            sides=[facts_of(old), facts_of(new)],
            comparison=comparison,
            kinds=KINDS,
            kind=kind,
            page=number,
            pages=ceil(found / PAGE_SIZE),
        )


def _reports(corpus_id: int, spec: ReleaseSpec) -> Iterator[dict[str, Any]]:
    try:
        with closing(make_release(services().store, corpus_id, spec)) as shares:
            yield from ({"share": share} for share in shares)
    except InputError as error:
        yield {"refusal": str(error)}
    else:
        yield {"page": url_for(".card", corpus_id=corpus_id, release_name=spec.name)}
