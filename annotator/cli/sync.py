"""`annotator sync`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from annotator.cli.import_ import parse_corpus
from annotator.cli.options import layers_option, token_options
from annotator.cli.terminal import tell
from annotator.plurals import count_of
from parser_backend.formats.source import Source
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from annotator.corpus.imports.preview import FilePreview
    from annotator.corpus.sync.report import SyncReport

_CHOICE = "WHICH is a conflict's id, a sentence's id, a file's path, or all. May be repeated."


@click.command()
@click.argument("name", metavar="CORPUS")
@click.argument("folder", metavar="FOLDER")
@click.option(
    "--keep-file", metavar="WHICH", multiple=True, help=f"Decide a conflict for the file. {_CHOICE}"
)
@click.option("--keep-corpus", metavar="WHICH", multiple=True, help="Decide one for the corpus.")
@click.option("--dry-run", is_flag=True, help="Say what would be done, and change nothing.")
@click.option("--no-parse", is_flag=True, help="Do not run the parser.")
@layers_option("the corpus keeps its own")
@token_options
def sync(
    name: str,
    folder: str,
    keep_file: tuple[str, ...],
    keep_corpus: tuple[str, ...],
    dry_run: bool,
    no_parse: bool,
    layers: list[str],
    token_style: str | None,
    language: str | None,
) -> None:
    """Merge a folder's annotation files with a corpus, which is made if need be.

    What changed in the files comes in, and finished work is written back to them. If a file is
    written, a commit message goes to standard output. The exit status is 1 if a conflict or an
    error remains.
    """
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import CorpusSettings, find_corpus, find_or_create_corpus
    from annotator.corpus.sync.folder import checked_folder, sync_folder
    from annotator.corpus.sync.report import SyncRequest
    from parser_backend.pipeline.parser import Parser

    path, parser = checked_folder(folder), Parser()
    wanted = CorpusSettings(name, language, token_style, layers or None)
    request = SyncRequest(list(keep_file), list(keep_corpus), dry_run, not no_parse)
    with open_store() as store:
        with store.reading() as session:
            corpus = find_corpus(session, name)
        if corpus is None or wanted != CorpusSettings(name):
            first = _first_file(path)
            with store.reading() if dry_run else store.writing() as session:
                corpus = find_or_create_corpus(session, wanted, first, dry_run=dry_run)
        report = sync_folder(store, corpus, path, parser, request)
        _show(report, dry_run=dry_run)
        has_read = any(file.added or file.changed for file in report.files)
        failed = (
            has_read and request.parse and not dry_run and parse_corpus(store, parser, corpus.id)
        )
    sys.exit(failed or not report.is_complete)


def _first_file(folder: Path) -> "FilePreview":
    """The start of the first file that can be read, from which a new corpus takes its settings."""
    from annotator.corpus.imports.preview import preview_file
    from annotator.corpus.sync.files import annotation_format, list_files

    causes = []
    for path in list_files(folder):
        try:
            if file_format := annotation_format(folder, path):
                return preview_file(Source(path, folder / path), file_format.name)
        except InputError as error:
            causes.append(str(error))
    nothing = f"{folder} has no file of annotations, such as CoNLL-U or PENMAN"
    raise InputError("\n".join(causes) or nothing)


def _show(report: "SyncReport", *, dry_run: bool) -> None:
    from annotator.corpus.sync.report import Side

    for file in report.files:
        if remarks := file.remarks():
            tell("\n  ".join([file.path, *remarks]))
        for line in (*file.warnings, *file.errors):
            tell(line)
        for conflict in file.conflicts:
            tell(conflict.describe())
            for side in Side:
                differing = [line for line, differs in conflict.lines(side) if differs]
                for line in differing or ["(none of its own lines)"]:
                    tell(f"  {side:<6} | {line}")
    if report.unchanged:
        tell(f"{count_of(report.unchanged, 'file')} unchanged.")
    if report.conflicts:
        tell(
            f"{count_of(len(report.conflicts), 'conflict')}: each side keeps its version until you"
            " choose, with --keep-file WHICH or --keep-corpus WHICH."
        )
    if dry_run:
        tell("This was a dry run, so nothing was changed.")
    elif report.commit_message:
        click.echo(report.commit_message)
