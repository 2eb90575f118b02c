"""`annotator export`"""

from functools import partial
from pathlib import Path

import click

from annotator.cli.archives import export_archive
from annotator.cli.collecting import MORE_THAN_A_BATCH
from annotator.cli.files import write_text
from annotator.cli.options import ARCHIVE, CORPUS_FORMATS, output_options
from annotator.cli.reporting import tell
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.garbage import seldom_collecting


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
@click.option("--split", type=click.Choice(["train", "dev", "test"]), help="Only this split.")
@click.option("--drafts", is_flag=True, help="Where nothing is finished, take a draft and mark it.")
@click.option("--complete", is_flag=True, help="Let the parser complete what is partial.")
def export(
    name: str,
    to_format: str,
    output: Path | None,
    account: Output,
    source: str,
    split: str | None,
    drafts: bool,
    complete: bool,
) -> None:
    """Write a corpus to a file. By default, only finished work."""
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.exporting import Export
    from annotator.corpus.predictors import local_parsers
    from annotator.corpus.splits import Splits
    from parser_backend.pipeline import Parser

    if to_format == ARCHIVE:
        if source != "final" or split or drafts or complete or account != Output():
            raise click.UsageError("an archive holds the whole corpus, so it takes only -o")
        export_archive(name, output)
        return
    with open_store() as store, store.reading() as session:
        corpus = require_corpus(session, name)
        parsers = local_parsers(session, store.home, Parser(), corpus) if complete else {}
        run = Export(
            session, corpus, get_format(to_format), source, drafts, output=account, parsers=parsers
        )
        run.only = Splits.of(session, corpus).ids_in(split) if split else None
        with seldom_collecting(MORE_THAN_A_BATCH):
            write_text(run.text(), output)
    included, left_out = run.account()
    tell(f"Exported {', '.join(included)}.")
    if left_out:
        tell(f"Left out: {'; '.join(left_out)}.")
    for caution in account.cautions:
        tell(f"Warning: {caution}.")
    if split and not run.only:
        tell(
            f"The {split} split is empty: of each ten documents, the third is dev, the fifth test."
        )
    elif source == "final" and not run.sentences:
        tell("Nothing is finished on this format's layers. `--source best` takes the parser's.")
