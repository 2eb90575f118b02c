"""Coreference drafted from GUM's raw text, and work in a long document against a short one."""

import tarfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import click

from annotator.corpus.filters import Filter
from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.people import DESKTOP
from annotator.store.tables import StoredSentence
from annotator.workbench.document import document_around
from annotator.workbench.sentence import open_sentence
from annotator.workbench.visibility import visibility_of
from benchmarks.figures import report, report_scores
from benchmarks.options import data_option
from parser_backend.documents import DOCUMENT_ID
from parser_backend.drawing.renderer import Renderer
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.pipeline.parser import Parser
from parser_backend.scoring.scorecard import score_items
from parser_backend.sentence import Sentence
from tests.support import projects

SHORT, LONG = 20, 2000
HELPERS: Any = projects
"""The tests' helpers, which have no annotations."""


def documents(data: Path, split: str) -> Iterator[list[Item]]:
    with tarfile.open(data / "coref" / "gum.tar.xz") as archive:
        for member in archive:
            if split in Path(member.name).parts and (file := archive.extractfile(member)):
                entries = get_format("conllu").read(Source(member.name, file.read()))
                yield [entry for entry in entries if isinstance(entry, Item)]


def drafted(parser: Parser, gold: list[Item]) -> list[Item]:
    """From the document's paragraphs as plain text, with no speakers."""
    paragraphs: list[list[str]] = []
    for item in gold:
        if not paragraphs or any(each.key.startswith("newpar") for each in item.sentence.metadata):
            paragraphs.append([])
        paragraphs[-1].append(item.sentence.text)
    raw = (Item(Sentence(" ".join(texts)), running_text=True) for texts in paragraphs)
    items = list(parser.annotate(parser.segment(raw), ["ud", "coref"]))
    start = items[0].sentence.with_field(DOCUMENT_ID, gold[0].sentence.id)
    return [replace(items[0], sentence=start), *items[1:]]


def as_one_document(items: list[Item]) -> str:
    bare = (replace(i, sentence=replace(i.sentence, metadata=(), id=None)) for i in items)
    return "".join(get_format("conllu").write(bare, Output()))


def seconds(project: Any, number: int) -> tuple[float, float]:
    """To open a sentence with the document pane, and to save an edit of it."""
    sentence_id, start = project.ids[number], process_time()
    with project.store.reading() as session:
        row = session.get_one(StoredSentence, sentence_id)
        visibility = visibility_of(session, DESKTOP, row)
        shown = open_sentence(session, project.renderer, row, Filter(), {}, visibility)
        tab = HELPERS.Tab(project, shown, "coref")
        document_around(session, row, DESKTOP, None, layer="coref")
    opened = process_time()
    tab.save(tab.layer_state.start.text.partition("\n")[2])
    return opened - start, process_time() - opened


def compare_lengths(parser: Parser, items: list[Item]) -> None:
    """The same sentences are timed, in the middle of the long document."""
    middle, times = LONG // 2, []
    with TemporaryDirectory() as folder, closing(Renderer()) as renderer:
        for first, size in ((middle, SHORT), (0, LONG)):
            with closing(Store(Home(Path(folder) / str(size)))) as store:
                project = HELPERS.Project(store, parser, renderer)
                project.add(as_one_document((items * LONG)[first : first + size]))
                found = [seconds(project, middle - first + n) for n in range(SHORT)]
                times.append([median(each) for each in zip(*found, strict=True)])
    for name, short, long in zip(("Opening", "One edit"), *times, strict=True):
        click.echo(f"{name}: {1000 * short:.0f} ms and {1000 * long:.0f} ms of processor time")
        report(f"{name}, {LONG:,} sentences against {SHORT}", long / short, "{:.2f}", at_most=2)


@click.command()
@data_option
@click.option("--split", type=click.Choice(["train", "dev"]), default="dev")
def main(data: Path, split: str) -> None:
    parser, gold = Parser(), list(documents(data, split))
    found = [item for document in gold for item in drafted(parser, document)]
    wanted = [item for document in gold for item in document]
    scores = score_items(wanted, found).scores["coref"]
    report_scores(f"Coreference, GUM {split}", scores, conll_by_head=0.58)
    compare_lengths(parser, wanted)


if __name__ == "__main__":
    main()
