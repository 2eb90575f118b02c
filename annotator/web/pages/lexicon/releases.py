"""Installing and removing releases. A request can name no path and no address of its own."""

from collections.abc import Iterator
from functools import partial
from io import BytesIO
from itertools import groupby

from flask import Blueprint, Response, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue

from annotator.corpus.lexicons.install import (
    InstallOutcome,
    InstallProgress,
    Steps,
    add_from_url,
    add_own_entries,
    add_release,
    public_url,
)
from annotator.corpus.lexicons.registry import uninstall
from annotator.plurals import count_of
from annotator.web.access import Who, needs
from annotator.web.pages.lexicon.browsing import KIND
from annotator.web.requests import is_confirmed
from annotator.web.responses import json_lines
from annotator.web.services import services
from parser_backend.formats.source import Source
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import is_toml
from parser_backend.lexicons.documents import documents_in, is_wanted, within_limits
from parser_backend.problem import InputError

blueprint = Blueprint("releases", __name__)


@blueprint.post(f"/download/{KIND}")
@needs(Who.ADMINISTRATOR)
def download(kind: str) -> Response:
    return _streamed(add_from_url(services().home, public_url(kind)))


@blueprint.post("/upload")
@needs(Who.ADMINISTRATOR)
def upload() -> Response:
    """Install from an uploaded zip, TOML file, or folder of XML files."""
    home = services().home
    files = [
        (file.filename, file.read()) for file in request.files.getlist("files") if file.filename
    ]
    if not files:
        raise InputError("choose a zip, a TOML file, or a folder with XML files in it")
    name, content = files[0]
    if len(files) == 1 and is_toml(name):
        added = add_own_entries(services().store, home, Source(name, content), is_confirmed())
        return _streamed(iter([added]))
    if len(files) == 1:
        return _streamed(add_release(home, name, documents_in(name, BytesIO(content))))
    parts = [(path, partial(BytesIO, xml)) for path, xml in sorted(files) if is_wanted(path)]
    folder = name.partition("/")[0] if "/" in name else count_of(len(files), "uploaded file")
    return _streamed(add_release(home, folder, within_limits(parts)))


@blueprint.post(f"/remove/{KIND}")
@needs(Who.ADMINISTRATOR)
def remove(kind: str) -> ResponseReturnValue:
    uninstall(services().home, kind)
    flash(f"Removed {KINDS[kind].title}.")
    return redirect(url_for("lexicon.browsing.page"), 303)


def _streamed(steps: Steps) -> Response:
    """JSON lines: progress, and then the outcome. Hanging up cancels what is left."""

    def reports() -> Iterator[InstallProgress | InstallOutcome]:
        try:
            for step, _ in groupby(map(_in_hundredths, steps)):
                yield step
        except InputError as error:
            yield InstallOutcome(str(error), failed=True)

    return json_lines(reports())


def _in_hundredths(step: InstallProgress | InstallOutcome) -> InstallProgress | InstallOutcome:
    if isinstance(step, InstallProgress) and step.share is not None:
        return InstallProgress(step.doing, round(step.share, 2))
    return step
