"""`annotator import`"""

import sys
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import click

from annotator.cli.archives import import_archive
from annotator.cli.collecting import MORE_THAN_A_BATCH, collecting_between
from annotator.cli.files import Inputs
from annotator.cli.options import (
    ARCHIVE,
    CORPUS_FORMATS,
    input_options,
    layer_choices,
    layers_option,
    token_options,
)
from annotator.cli.reporting import tell, with_progress
from annotator.counting import count_of
from parser_backend.garbage import seldom_collecting
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from annotator.corpus.summary import Summary
    from annotator.store.engine import Store
    from parser_backend.pipeline import Parser


@click.command("import")
@click.argument("name", metavar="CORPUS")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--no-parse", is_flag=True, help="Do not run the parser.")
@click.option("--again", is_flag=True, help="Import a file even if the corpus already has it.")
@click.option(
    "--as-model", "model", metavar="NAME", help="Keep the annotations as its predictions."
)
@layers_option("the corpus keeps its own")
@layer_choices
@partial(input_options, formats=CORPUS_FORMATS)
@token_options
def import_(
    name: str,
    files: tuple[str, ...],
    no_parse: bool,
    again: bool,
    model: str | None,
    layers: list[str],
    options: dict[str, str],
    inputs: Inputs,
    token_style: str | None,
    language: str | None,
) -> None:
    """Add files to a corpus, which is made if need be.

    The parser fills the layers that a file does not bring. The exit status is 1 if a file or an
    item could not be read. An annotation with errors is kept as a draft.
    """
    from annotator.archive.reading import is_archive
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import choose_options, corpus_for
    from annotator.corpus.importing import import_file
    from annotator.corpus.survey import survey
    from annotator.store.models import check_model_name
    from parser_backend.pipeline import Parser

    if model is not None:
        check_model_name(model)
    parser, corpus, failed = Parser(), None, False
    with open_store() as store:
        for file in files:
            try:
                with inputs.open(file) as source:
                    if inputs.format == ARCHIVE or is_archive(source):
                        if any((model, layers, options, token_style, language)):
                            raise InputError(f"{file} is an archive, and brings its own settings")
                        corpus = import_archive(store, source, name)
                        continue
                    first = survey(source, inputs.format)
                    with store.writing() as session:
                        corpus = corpus_for(session, name, first, language, token_style)
                        corpus.layers = layers or corpus.layers
                        choose_options(corpus, options)
                    steps = import_file(
                        store,
                        corpus,
                        source,
                        parser,
                        inputs.format,
                        parse=not no_parse,
                        again=again,
                        model=model,
                    )
                    failed |= _report(_run(steps), source.name)
            except InputError as error:
                failed = True
                tell(f"Error: {error}")
        if corpus and not no_parse:
            failed |= _parse(store, parser, corpus.id)
    sys.exit(failed)


@seldom_collecting(MORE_THAN_A_BATCH)
def _run(steps: Iterator["Summary"]) -> "Summary":
    summaries: list[Summary] = []

    def sentences() -> Iterator[int]:
        done = 0
        for summary in collecting_between(steps):
            summaries[:] = [summary]
            yield from range(done, done := summary.sentences + summary.matched)

    for _ in with_progress(sentences(), "Importing"):
        pass
    return summaries[0]


def _report(summary: "Summary", file: str) -> bool:
    """Returns whether anything was lost."""
    for problem in summary.problems:
        tell(problem.describe(file))
    again = ". Give --again to import it anyway" if summary.duplicate_of is not None else ""
    tell("\n  ".join([f"{summary.headline()}{again}.", *summary.remarks()]))
    return summary.lost + summary.unusable > 0


def _parse(store: "Store", parser: "Parser", corpus_id: int) -> bool:
    """Returns whether the parser failed on anything."""
    from annotator.corpus.preannotation import commonest_failures, parse_all, progress
    from annotator.corpus.predictors import Roster
    from annotator.store.tables import Corpus

    with store.reading() as session:
        corpus = session.get_one(Corpus, corpus_id)
        before = progress(session, corpus)
        if not corpus.models and not Roster.of(session, corpus, parser).duties():
            tell(
                f"The language of `{corpus.name}` is `{corpus.language}`, and the bundled parser"
                " knows only English (`en`), so annotations start empty. The corpus's Models page"
                " takes other parsers."
            )
            return False

    def sentences() -> Iterator[int]:
        for parsed in parse_all(store, parser, corpus_id):
            yield from range(parsed)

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
