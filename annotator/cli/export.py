"""`annotator export`"""

from pathlib import Path

import click

from annotator.cli.files import write_text
from annotator.cli.options import output_options
from annotator.cli.reporting import tell
from parser_backend.formats import get_format
from parser_backend.formats.base import Output


@click.command()
@click.argument("name", metavar="CORPUS")
@output_options
@click.option(
    "--source",
    default="final",
    show_default=True,
    help="final; parser; best (final, else the parser's); all (every author's);"
    " or the name of an author or a model.",
)
@click.option("--drafts", is_flag=True, help="Where nothing is finished, take a draft and mark it.")
def export(
    name: str, to_format: str, output: Path | None, account: Output, source: str, drafts: bool
) -> None:
    """Write a corpus to a file. By default, only finished work."""
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.exporting import Export

    with open_store() as store, store.reading() as session:
        corpus = require_corpus(session, name)
        run = Export(session, corpus, get_format(to_format), source, drafts, output=account)
        write_text(run.text(), output)
    included, left_out = run.account()
    tell(f"Exported {', '.join(included)}.")
    if left_out:
        tell(f"Left out: {'; '.join(left_out)}.")
    for caution in account.cautions:
        tell(f"Warning: {caution}.")
    if source == "final" and not run.sentences:
        tell("Nothing is finished on this format's layers. `--source best` takes the parser's.")
