"""The aligner against gold alignments, and its speed: `python -m benchmarks.amr_aligner`."""

import json
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import click

from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.formats.penman.comments import addresses_of
from parser_backend.layers.amr.aligner import align
from parser_backend.layers.amr.value import Amr, Reference, Words
from parser_backend.layers.base import Tally
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.amr.sembanks import amr_of, read_sembank

QUICK = True

Link = tuple[str, Words]
"""A node's address, and words."""


def gold_links(alignments: Sequence[Mapping[str, Any]]) -> Iterator[Link]:
    for alignment in alignments:
        yield from ((node, tuple(alignment["tokens"])) for node in alignment["nodes"])


def found_links(value: Amr) -> Iterator[Link]:
    addresses = addresses_of(value, "isi")
    for site in value.sites:
        if site.target.words and not isinstance(site.target, Reference):
            yield addresses[site.path], site.target.words


def word_by_word(links: Sequence[Link]) -> list[Link]:
    return [(node, (word,)) for node, words in links for word in words]


def tally(gold: Sequence[Link], found: Sequence[Link]) -> Tally:
    return Tally((Counter(gold) & Counter(found)).total(), len(gold), len(found))


@click.command()
@data_option
def main(data: Path) -> None:
    """Align the 50 sentences of The Little Prince that Blodgett and Schneider (2021) aligned."""
    gold = json.loads((data / "amr" / "little-prince-alignments.json").read_text(encoding="utf-8"))
    splits = (read_sembank(data, f"little-prince-{split}") for split in ("train", "dev", "test"))
    spans = words = Tally()
    seconds = []
    for item in (item for split in splits for item in split if item.sentence.id in gold):
        sentence = Sentence.from_forms(item.sentence.text.split())
        started = time.perf_counter()
        aligned = align(amr_of(item), sentence)
        seconds.append(time.perf_counter() - started)
        wanted, found = list(gold_links(gold[item.sentence.id])), list(found_links(aligned))
        spans = spans.plus(tally(wanted, found))
        words = words.plus(tally(word_by_word(wanted), word_by_word(found)))
    for name, counts in (("span", spans), ("word", words)):
        precision, recall = counts.shared / counts.predicted, counts.shared / counts.gold
        click.echo(f"Node and {name}: P {precision:.1%}, R {recall:.1%}, F1 {counts.f1:.1%}")
    report("Aligner, F1 by node and span", spans.f1 or 0, "{:.1%}", at_least=0.88)
    click.echo(f"{len(seconds)} sentences, the median in {1000 * median(seconds):.2f} ms")


if __name__ == "__main__":
    main()
