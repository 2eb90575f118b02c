"""`annotator export`"""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from annotator.cli.files import names_a_path, write_bytes, write_collection, write_sentences
from annotator.cli.options import ARCHIVE, CORPUS_FORMATS, layers_option, output_options
from annotator.cli.terminal import tell
from parser_backend.formats.base import Output
from parser_backend.model.threads import rare_garbage_collection

if TYPE_CHECKING:
    from annotator.corpus.export import Export


@click.command()
@click.argument("name", metavar="CORPUS")
@partial(output_options, formats=CORPUS_FORMATS)
@click.option(
    "--source",
    default="final",
    show_default=True,
    help="final; parser; best (final, else the parser's); all (every author's);"
    " or the name of an author or a model.",
)
@click.option(
    "--document",
    metavar="NAME",
    help="Only this file (its name or number), or this document (its id).",
)
@layers_option("all that the format holds")
@click.option("--split", type=click.Choice(["train", "dev", "test"]), help="Only this split.")
@click.option("--drafts", is_flag=True, help="Take drafts and changes since done, and mark them.")
@click.option("--complete", is_flag=True, help="Let the parser complete what is partial.")
@rare_garbage_collection()  # Loading the modules makes many objects, and no garbage.
def export(
    name: str,
    to_format: str,
    output: Path | None,
    account: Output,
    **chosen: Any,
) -> None:
    """Write a corpus to a file. By default, only finished work."""
    from annotator.cli.database import MORE_THAN_A_BATCH, open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.export import ExportRequest, open_export
    from parser_backend.pipeline.parser import Parser

    request = ExportRequest(
        to_format, add_ids=account.add_ids, alignments=account.alignments, **chosen
    )
    if to_format == ARCHIVE:
        if request != ExportRequest(ARCHIVE):
            raise click.UsageError("an archive holds the whole corpus, so it takes only -o")
        _export_archive(name, output)
        return
    with open_store() as store, store.reading() as session:
        run = open_export(session, require_corpus(session, name), request, store.home, Parser())
        with rare_garbage_collection(MORE_THAN_A_BATCH):
            if run.format.files and names_a_path(output):
                write_collection(run.files(), output, lambda: _sum_up(run))
            else:
                write_sentences(run.text(), output, lambda: _sum_up(run))


def _sum_up(run: "Export") -> int:
    """Print what was exported and left out, and return the number of sentences written."""
    account = run.account()
    tell(f"Exported {', '.join(account.included())}.")
    if left_out := account.left_out():
        tell("\n  ".join(["Left out:", *left_out]))
    for caution in account.cautions:
        tell(f"Warning: {caution}.")
    if run.only is not None and not run.only:
        tell("This split is empty. `annotator splits` shows and sets the splits.")
    elif run.source == "final" and not account.sentences:
        tell("Nothing is finished on this format's layers. `--source best` takes the parser's.")
    return account.sentences


def _export_archive(name: str, output: Path | None) -> None:
    from annotator.cli.database import open_corpus
    from annotator.snapshots.archives.writer import archive_of

    if output is None and sys.stdout.isatty():
        raise click.UsageError("an archive is a zip: name its file with -o")
    with open_corpus(name) as (session, corpus):
        write_bytes(archive_of(session, corpus), output)
    tell("Exported the corpus with its history and releases. Accounts and models stay here.")
