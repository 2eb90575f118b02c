"""`annotator import`"""

import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import click

from annotator.cli.files import InputFiles
from annotator.cli.options import (
    ARCHIVE,
    CORPUS_INPUT_FORMATS,
    cores_option,
    input_options,
    layer_choices,
    layers_option,
    token_options,
)
from annotator.cli.terminal import progress_bar, tell, with_confirmation, with_progress, yes_option
from annotator.plurals import count_of
from parser_backend.formats.source import Source, without_companions
from parser_backend.model.threads import rare_garbage_collection
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from annotator.corpus.imports.plan import ImportPlan, ImportRequest
    from annotator.store.engine import Store
    from annotator.store.tables import Corpus
    from parser_backend.pipeline.parser import Parser

_KINDS = click.Choice(["update", "annotator", "new"])


@click.command("import")
@click.argument("name", metavar="CORPUS")
@click.argument("files", metavar="FILE...", nargs=-1)
@click.option(
    "--as",
    "kind",
    type=_KINDS,
    help="What the file is: a newer version of a document, another annotator's work on the same"
    " sentences, or separate text.",
)
@click.option(
    "--as-model", "model", metavar="NAME", help="Keep the annotations as its predictions."
)
@click.option("--author", metavar="NAME", help="Whose work the annotations are.")
@click.option(
    "--remove-missing",
    is_flag=True,
    help="With --as update, move the sentences that the file lacks to the bin.",
)
@click.option("--dry-run", is_flag=True, help="Print the plan, and change nothing.")
@click.option(
    "--undo", is_flag=True, help="Take back the last import, or that of the document named."
)
@yes_option
@click.option("--no-parse", is_flag=True, help="Do not run the parser.")
@click.option("--again", is_flag=True, help="Import a file even if the corpus already has it.")
@layers_option("the corpus keeps its own")
@layer_choices
@partial(input_options, formats=CORPUS_INPUT_FORMATS)
@token_options
@cores_option
@rare_garbage_collection()  # Loading the modules makes many objects, and no garbage.
def import_(
    name: str,
    files: tuple[str, ...],
    kind: str | None,
    model: str | None,
    author: str | None,
    remove_missing: bool,
    dry_run: bool,
    undo: bool,
    yes: bool,
    no_parse: bool,
    again: bool,
    layers: list[str],
    options: dict[str, str],
    inputs: InputFiles,
    token_style: str | None,
    language: str | None,
) -> None:
    """Add files to a corpus, which is made if need be.

    It asks what a file is where that is unclear. The parser fills the layers that a file does not
    bring. The exit status is 1 if a file or an item was not imported. An annotation with errors is
    kept as a draft.
    """
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import CorpusSettings, find_or_create_corpus
    from annotator.corpus.imports.importer import import_file, labels_for
    from annotator.corpus.imports.plan import ImportRequest
    from annotator.corpus.imports.preview import preview_file
    from annotator.snapshots.archives.reader import is_archive
    from parser_backend.identification import language_warning
    from parser_backend.pipeline.parser import Parser

    settings = (kind, model, remove_missing, layers, options, token_style, language)
    if undo:
        if len(files) > 1 or any((*settings, author, again)):
            raise click.UsageError("--undo takes one document at most, and no options of importing")
        _undo(name, next(iter(files), None), dry_run=dry_run, yes=yes)
        return
    if not files:
        raise click.UsageError("name a file to import, or give --undo")
    request = ImportRequest(
        inputs.format, kind, author, model, remove_missing, again, not no_parse, dry_run
    )
    wanted = CorpusSettings(name, language, token_style, layers or None, options)
    parser, corpus, failed, plans = Parser(), None, False, list["ImportPlan"]()
    with open_store() as store:
        named = without_companions(files)
        for file, label in zip(named, labels_for(named), strict=True):
            try:
                with inputs.open(file) as source:
                    if inputs.format == ARCHIVE or is_archive(source):
                        if any(settings):
                            raise InputError(f"{file} is an archive, and brings its own settings")
                        corpus = _import_archive(store, source, name, author, dry_run=dry_run)
                        continue
                    first = preview_file(source, inputs.format)
                    # What a reading session changes is never stored.
                    with store.reading() if dry_run else store.writing() as session:
                        corpus = find_or_create_corpus(session, wanted, first, dry_run=dry_run)
                    texts = [item.sentence.text for item in first.sample]
                    if warning := language_warning(texts, corpus.language):
                        tell(f"{source.name}: warning: {warning}")
                    own = label if file == source.name else None
                    steps = partial(
                        import_file, store, corpus, source, parser, siblings=plans, label=own
                    )
                    plans.append(_run_asking(steps, request))
                    failed |= _report(plans[-1], source.name, dry_run=dry_run)
            except InputError as error:
                failed = True
                tell(f"Error: {error}")
        if corpus and not no_parse and not dry_run:
            failed |= parse_corpus(store, parser, corpus.id)
    sys.exit(failed)


def _undo(name: str, document: str | None, *, dry_run: bool, yes: bool) -> None:
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.imports.undo import describe_undo, find_import, undo_import

    with open_store() as store:
        with store.reading() as session:
            record = find_import(session, require_corpus(session, name), document)
            if dry_run:
                click.echo(describe_undo(session, record))
                return
        undo = partial(undo_import, store, record.corpus_id, record.id)
        tell(with_confirmation(lambda confirmed: undo(confirmed=confirmed), yes).report())


def _run_asking(
    steps: Callable[["ImportRequest"], Iterator["ImportPlan"]], request: "ImportRequest"
) -> "ImportPlan":
    from annotator.corpus.imports.plan import UnclearImportError

    try:
        return _run(steps(request))
    except UnclearImportError as question:
        if not sys.stdin.isatty():
            advice = "Nothing of it was imported: give --as update, --as annotator or --as new."
            raise InputError(f"{question}\n{advice}") from question
        tell(str(question))
    return _run(steps(replace(request, kind=click.prompt("It is", type=_KINDS, err=True))))


def _run(steps: Iterator["ImportPlan"]) -> "ImportPlan":
    from annotator.cli.database import MORE_THAN_A_BATCH, collecting_between

    with rare_garbage_collection(MORE_THAN_A_BATCH), progress_bar() as show:
        for plan in collecting_between(steps):
            show("Importing", plan.share)
    return plan


def _report(plan: "ImportPlan", file: str, *, dry_run: bool) -> bool:
    """Print an import's plan or outcome, and return whether anything was lost."""
    for problem in plan.problems:
        tell(problem.describe(file))
    again = ". Give --again to import it anyway" if plan.duplicate_of is not None else ""
    lines = [f"{plan.headline()}{again}.", *plan.remarks(), *(f"  {c}" for c in plan.changes)]
    if dry_run:
        click.echo(plan.question() if plan.choices else "\n  ".join(lines))
    else:
        undo = ["--undo takes this import back"] if plan.warnings() or plan.changed else []
        tell("\n  ".join([*lines, *undo]))
    return plan.lost + plan.unusable > 0


def parse_corpus(store: "Store", parser: "Parser", corpus_id: int) -> bool:
    """Run the parser on the corpus, and return whether it failed on anything."""
    from annotator.models.corpus_models import CorpusModels
    from annotator.models.parse_processes import parse_on_all_cores
    from annotator.models.preannotation import commonest_failures, progress
    from annotator.store.tables import Corpus

    with store.reading() as session:
        corpus = session.get_one(Corpus, corpus_id)
        before = progress(session, corpus)
        if not corpus.models and not CorpusModels.of(session, corpus, parser).duties():
            tell(
                f"No bundled model predicts the layers of `{corpus.name}` in its language,"
                f" `{corpus.language}`, so annotations start empty. The corpus's Models page"
                " takes other parsers."
            )
            return False
        if before.waiting and (note := CorpusModels.of(session, corpus, parser).known_accuracy()):
            tell(note)

    def sentences() -> Iterator[int]:
        for parsed in batches:
            yield from range(parsed)

    with closing(parse_on_all_cores(store, parser, corpus_id)) as batches:
        for _ in with_progress(sentences(), "Parsing", before.waiting):
            pass
    with store.reading() as session:
        failed = progress(session, corpus).failed
        causes = commonest_failures(session, corpus)
    if failed <= before.failed:
        return False
    tell(f"The parser failed on {count_of(failed, 'sentence')}. The corpus's page lists them.")
    for cause, number in causes:
        tell(f"  {count_of(number, 'sentence')}{' like this' * (number > 1)}: {cause}")
    return True


def _import_archive(
    store: "Store", source: Source, name: str, author: str | None, *, dry_run: bool
) -> "Corpus | None":
    from annotator.corpus.corpora import require_corpus
    from annotator.snapshots.archives.loader import describe_contents, load_archive
    from annotator.snapshots.archives.reader import open_archive

    with open_archive(source) as archive, progress_bar() as show:
        headline = f"{source.name}: {describe_contents(archive)}."
        if dry_run:
            click.echo(headline)
            return None
        for step in load_archive(store, archive, name, author):
            show("Importing", step.share)
    tell("\n  ".join([headline, *step.remarks]))
    with store.reading() as session:
        return require_corpus(session, name)
