"""Importing a file, and taking an import back."""

from collections import deque
from dataclasses import replace
from typing import Annotated, Literal, Self

from flask import abort, request
from msgspec import Struct, field
from sqlalchemy import select

from annotator.corpus.imports import undo
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportPlan, ImportRequest, UnclearImportError
from annotator.store import undo_records
from annotator.store.accounts import Role
from annotator.store.undo_records import ImportKind
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.types import Problem, Time, about, zoned
from annotator.web.services import corpus_or_404, import_or_404, services
from parser_backend.formats.source import Source, gathered
from parser_backend.problem import InputError

operations = Operations("Import")

_FILE = about(
    "One file with its name, or each file of brat's pairs.", extra_json_schema={"format": "binary"}
)
_KIND = about("A newer version, another annotator's work or separate text. It may be clear.")


class Upload(Input):
    """Give either `file` or `text`."""

    file: Annotated[str, _FILE] = ""
    text: Annotated[str, about("What a file would hold, up to 16 MB.")] = ""
    name: Annotated[str, about("Its name in the corpus. By default, the file's own.")] = ""
    format: Annotated[str | None, about("By default, it is detected.")] = None
    encoding: Annotated[str | None, about("By default, it is detected.")] = None
    text_column: Annotated[str | None, about("A table's column of text.")] = None
    roles: Annotated[str, about("Tiers' or columns' roles: `translation=ft,pos=-`.")] = ""
    parse: Annotated[bool, about("Have the parser fill the layers that it lacks.")] = True
    again: Annotated[bool, about("Import it even if the corpus already has it.")] = False
    model: Annotated[str | None, about("Keep its annotations as this model's predictions.")] = None
    kind: Annotated[Literal["update", "annotator", "new"] | None, _KIND] = field(
        default=None, name="as"
    )
    author: Annotated[str | None, about("Whose work its annotations are.")] = None
    remove_missing: Annotated[bool, about("In an update, bin the sentences that it lacks.")] = False
    dry_run: Annotated[bool, about("Only give the plan.")] = False


class Import(Struct):
    """What an import did, or would do.

    `sentences` are new, `matched` ones were known, and of those some have `changed`. `missing` are
    the updated document's that the file lacks, and `lost` items were unreadable. `replaced` and
    `disputed` count finished sentences. `annotations` are counted by layer.

    A file that the corpus already has adds nothing, and `duplicate_of` then names its document. If
    a dry run cannot tell what the file is, `kind` is null, and `choices` has a plan for each kind.
    """

    id: int | None
    document_id: int | None
    duplicate_of: str | None
    format: str
    kind: ImportKind | None
    authors: list[str]
    sentences: int
    matched: int
    changed: int
    missing: int
    lost: int
    replaced: int
    disputed: int
    annotations: dict[str, int]
    remarks: list[str]
    changes: list[str]
    problems: list[Problem]
    choices: list["Import"]

    @classmethod
    def of(cls, plan: ImportPlan) -> Self:
        return cls(
            id=plan.import_id,
            document_id=plan.document_id,
            duplicate_of=plan.duplicate_of,
            format=plan.format,
            kind=plan.kind,
            authors=plan.authors,
            sentences=plan.sentences,
            matched=plan.matched,
            changed=plan.changed,
            missing=plan.missing,
            lost=plan.lost,
            replaced=plan.replaced,
            disputed=plan.disputed,
            annotations=dict(+plan.annotations),
            remarks=plan.remarks(),
            changes=plan.changes,
            problems=[Problem.of(problem) for problem in plan.problems],
            choices=[cls.of(choice) for choice in plan.choices.values()],
        )


class PastImport(Struct):
    """`document_id` is that of the corpus's file which it made or updated."""

    id: int
    name: str
    kind: ImportKind
    document_id: int
    imported_at: Time


class ImportUndo(Input):
    confirmed: Annotated[bool, about("Go on even if people's work goes to the bin.")] = False


class UndoneImport(Struct):
    """`restored` sentences are as they were before it, and its own are `binned`.

    `kept` has the keys of the sentences where later work rests on it.
    """

    restored: int
    binned: int
    kept: list[str]


@operations.post("/corpora/<int:corpus_id>/import")
@needs(Role.MANAGER)
def import_document(corpus_id: int, form: Upload) -> Import:
    """Add a file to a corpus.

    The answer comes when its sentences are in. Parsing goes on as a job. A bad item is listed in
    `problems`, and never costs the good ones. If it is unclear what the file is, the status is 409,
    and the message says what each value of `as` would do.
    """
    store, parser = services().store, services().parser
    with store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    asked = ImportRequest(
        format=form.format,
        kind=form.kind,
        author=form.author,
        model=form.model,
        remove_missing=form.remove_missing,
        again=form.again,
        parse=form.parse,
        dry_run=form.dry_run,
    )
    try:
        [plan] = deque(import_file(store, corpus, _source(form), parser, asked), maxlen=1)
    except UnclearImportError as question:
        abort(409, f"{question}\nSend one of these as `as`.")
    if not form.dry_run:
        services().queue.wake()
    return Import.of(plan)


@operations.get("/corpora/<int:corpus_id>/imports")
@needs(Role.MANAGER)
def list_imports(corpus_id: int, query: Paging) -> Page[PastImport]:
    """The imports that can be undone."""

    def described(row: undo_records.Import) -> PastImport:
        return PastImport(row.id, row.name, row.kind, row.document_id, zoned(row.imported_at))

    with services().store.reading() as session:
        found = undo.imports_of(session, corpus_or_404(session, corpus_id))
        rows = select(undo_records.Import).where(
            undo_records.Import.id.in_([row.id for row in found])
        )
        return query.page(session, rows, undo_records.Import.id, described)


@operations.post("/corpora/<int:corpus_id>/imports/<int:import_id>/undo")
@needs(Role.MANAGER)
def undo_import(corpus_id: int, import_id: int, body: ImportUndo) -> UndoneImport:
    """Take an import back, all in one step."""
    store = services().store
    with store.reading() as session:
        import_or_404(session, corpus_id, import_id)
    undone = undo.undo_import(store, corpus_id, import_id, confirmed=body.confirmed)
    return UndoneImport(undone.restored, undone.binned, undone.kept)


def _source(form: Upload) -> Source:
    files = list(request.files.items(multi=True))
    advice = "send a form with either one `file`, as `curl -F file=@PATH` does, or `text`"
    if form.file or {field for field, _ in files} != (set() if form.text else {"file"}):
        raise InputError(advice)
    roles = dict(each.strip().partition("=")[::2] for each in form.roles.split(",") if each.strip())
    if form.text:
        return Source(form.name or "Text", form.text.encode(), "utf-8", form.text_column, roles)
    named = (((file.filename or "").replace("\0", "") or "File", file.read()) for _, file in files)
    source, *others = gathered([Source(*x, form.encoding, form.text_column, roles) for x in named])
    if others:
        raise InputError(advice)
    return replace(source, name=form.name or source.name)
