"""UMR drafts against the UMR project's English documents: `python -m benchmarks.umr`."""

from dataclasses import replace
from itertools import chain
from pathlib import Path

import click

from benchmarks.figures import report, report_scores
from benchmarks.options import data_option
from parser_backend.documents import NEW_DOCUMENT
from parser_backend.formats import get_format
from parser_backend.item import Item
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.smatch import smatch
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.base import Tally
from parser_backend.pipeline.parser import Parser
from parser_backend.scoring.scorecard import score_items
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.amr.umr import read_documents
from parser_backend.training.datasets.files import archived
from parser_backend.training.job import annotated


def score_links(parser: Parser, data: Path, texts: set[str]) -> None:
    """On the few documents that have a document graph, of those with these sentences."""
    wanted, found = list[Item](), list[Item]()
    for source in archived(data / "umr" / "english.tar.xz", "*.umr"):
        entries = get_format("umr").read(source) if source.content else ()
        items = [entry for entry in entries if isinstance(entry, Item)]
        links = (link for _, value in annotated(items, "umr") for link in value.links)
        own = sum(" ".join(item.sentence.words) in texts for item in items)
        if 2 * own > len(items) and any(link.kind == "temporal" for link in links):
            items[0] = replace(items[0], sentence=items[0].sentence.with_field(NEW_DOCUMENT, None))
            wanted += items
            found += parser.annotate((Item(item.sentence) for item in items), ["umr"])
    scores = score_items(wanted, found).scores["umr"]
    title = f"{len(wanted):,} sentences with a document graph"
    report_scores(title, {name: x for name, x in scores.items() if name.startswith("ancast")})


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
def main(data: Path, split: str) -> None:
    """On every second document, from raw sentences. Wikipedia links count, as all else does."""
    documents = read_documents(data / "umr" / "english.tar.xz")[split == "test" :: 2]
    read = ((text, notation.read(graph).value) for text, graph in chain.from_iterable(documents))
    gold = [(text, graph) for text, graph in read if graph and graph.trees]
    parser, total = Parser(), Tally()
    parsed = parser.annotate(parser.segment(Item(Sentence(text)) for text, _ in gold), ["umr"])
    for (_, wanted), item in zip(gold, parsed, strict=True):
        found = item.annotation("umr")
        total = total.plus(smatch(wanted, found.value.graph if found else Amr()).tally)
    precision, recall = total.shared / total.predicted, total.shared / total.gold
    click.echo(f"{len(gold):,} sentences: precision {precision:.1%}, recall {recall:.1%}")
    report(f"UMR drafts on {split}, Smatch", total.f1 or 0, "{:.1%}", at_least=0.62)
    score_links(parser, data, {text for text, _ in gold})


if __name__ == "__main__":
    main()
