"""Importing a file."""

from collections import deque
from typing import Annotated

from flask import request
from msgspec import Struct

from annotator.corpus.importing import import_file
from annotator.store.accounts import Role
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.shapes import Problem, about
from annotator.web.services import corpus_or_404, services
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

operations = Operations("Import")

_FILE = about("One file, sent with its name.", extra_json_schema={"format": "binary"})


class Upload(Input):
    """Give either `file` or `text`."""

    file: Annotated[str, _FILE] = ""
    text: Annotated[str, about("What a file would hold, up to 16 MB.")] = ""
    name: Annotated[str, about("The document's name. By default, the file's.")] = ""
    format: Annotated[str | None, about("By default, it is detected.")] = None
    encoding: Annotated[str | None, about("By default, it is detected.")] = None
    text_column: Annotated[str | None, about("A table's column of text.")] = None
    parse: Annotated[bool, about("Have the parser fill the layers that it lacks.")] = True
    again: Annotated[bool, about("Import it even if the corpus already has it.")] = False
    model: Annotated[str | None, about("Keep its annotations as this model's predictions.")] = None


class Import(Struct):
    """`sentences` are new, `matched` items joined a known sentence, and `lost` were unreadable.

    `annotations` are counted by layer. A file that the corpus already has adds nothing, and
    `duplicate_of` then names its document.
    """

    document_id: int | None
    duplicate_of: str | None
    format: str
    sentences: int
    matched: int
    lost: int
    annotations: dict[str, int]
    remarks: list[str]
    problems: list[Problem]


@operations.post("/corpora/<int:corpus_id>/import")
@needs(Role.MANAGER)
def import_document(corpus_id: int, form: Upload) -> Import:
    """Add a file to a corpus.

    The answer comes when its sentences are in. Parsing goes on as a job. A bad item is listed in
    `problems`, and never costs the good ones.
    """
    store, parser = services().store, services().parser
    with store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    source = _source(form)
    steps = import_file(
        store,
        corpus,
        source,
        parser,
        form.format,
        parse=form.parse,
        again=form.again,
        model=form.model,
    )
    [summary] = deque(steps, maxlen=1)
    services().queue.wake()
    return Import(
        document_id=summary.document_id,
        duplicate_of=summary.duplicate_of,
        format=summary.format,
        sentences=summary.sentences,
        matched=summary.matched,
        lost=summary.lost,
        annotations=dict(summary.annotations),
        remarks=summary.remarks(),
        problems=[Problem.of(problem) for problem in summary.problems],
    )


def _source(form: Upload) -> Source:
    files = list(request.files.items(multi=True))
    if form.file or [field for field, _ in files] != ([] if form.text else ["file"]):
        raise InputError(
            "send a form with either one `file`, as `curl -F file=@PATH` does, or `text`"
        )
    if form.text:
        return Source(form.name or "Text", form.text.encode(), "utf-8", form.text_column)
    [(_, file)] = files
    name = form.name or (file.filename or "").replace("\0", "") or "File"
    return Source(name, file.read(), form.encoding, form.text_column)
