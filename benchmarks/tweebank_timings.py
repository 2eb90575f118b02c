"""The dashboard's figures for Tweebank, beside those of the GFL-Web paper."""

from collections import deque
from contextlib import closing
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from annotator.corpus.corpora import create_corpus
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest
from annotator.home import Home
from annotator.reports.dashboard import Dashboard, EffortFilter, efforts_in
from annotator.store.engine import Store
from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.formats.source import Source
from parser_backend.pipeline.parser import Parser

QUICK = True
SCOPES = {
    "30 October 2013": EffortFilter(["gfl"], until=date(2013, 10, 30)),
    "2013": EffortFilter(["gfl"], until=date(2013, 12, 31)),
    "whole file": EffortFilter(["gfl"]),
}


def dashboards(data: Path) -> dict[str, Dashboard]:
    file = data / "tweebank" / "annotations.jsonl"
    boards = {name: Dashboard() for name in SCOPES}
    with TemporaryDirectory() as folder, closing(Store(Home(Path(folder)))) as store:
        with store.writing() as session:
            corpus = create_corpus(session, "tweebank", "en", "tweet", ["gfl"])
        source = Source(file.name, file.read_bytes())
        deque(import_file(store, corpus, source, Parser(), ImportRequest(parse=False)), maxlen=0)
        with store.reading() as session:
            for name, scope in SCOPES.items():
                for _, efforts in efforts_in(session, corpus, scope):
                    boards[name].add(efforts)
    return boards


@click.command()
@data_option
def main(data: Path) -> None:
    click.echo("The paper: 26 people, 906 annotations, a median of 30 s")
    for name, board in dashboards(data).items():
        whole = board.overall
        click.echo(
            f"{name}: {board.headcount()} people, {whole.annotations:,} annotations,"
            f" {whole.timed} timed, {whole.tokens_per_hour:.0f} tokens an hour,"
            f" commitment {whole.commitment:.2f}"
        )
        report(f"median time, {name}", whole.median_seconds or 0, "{:.1f} s")


if __name__ == "__main__":
    main()
