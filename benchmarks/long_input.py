"""Time for the longest sentence, and memory for a text without line breaks."""

import resource
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.timing import cpu_seconds
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.stages import LONGEST_SENTENCE
from parser_backend.sentence import Sentence

QUICK = True


def parse(parser: Parser, words: Sequence[str], layer: str) -> None:
    """With its probabilities, which are stored with a prediction."""
    [item] = parser.annotate([Item(Sentence.from_forms(words))], [layer])
    annotation = item.annotation(layer)
    if annotation is None or not dict(annotation.guesses):
        raise click.ClickException(f"not parsed: {item.problems}")


def time_long_sentences(treebank: Sequence[Sentence]) -> None:
    words = [word for sentence in treebank for word in sentence.words]
    kinds = (
        words,
        [word for word in words[5000:] if word.isalpha()],
        ["We", "saw", *(each for word in words if word.islower() for each in (word, ","))],
        ["la"] * LONGEST_SENTENCE,
    )
    parser = Parser(threads=1)
    for layer in ("ud", "gfl", "semdep"):
        parse(parser, words[:10], layer)
        for size in (100, 500, 800, LONGEST_SENTENCE):
            slowest = max(cpu_seconds(partial(parse, parser, kind[:size], layer)) for kind in kinds)
            report(f"{size:,} words on {layer}", slowest, "{:.2f} s", at_most=2)


def measure_long_lines(treebank: Sequence[Sentence]) -> None:
    text = " ".join(sentence.text for sentence in treebank)
    with TemporaryDirectory() as folder:
        path = Path(folder, "line.txt")
        for size in (90_000, 900_000):
            path.write_text((text * (size // len(text) + 1))[:size], encoding="utf-8")
            command = [sys.executable, "-m", "annotator", "convert", str(path), "--to", "tokens"]
            subprocess.run(command, capture_output=True, check=True)
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
            megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
            report(f"Cutting a line of {size // 1000} kB", megabytes, "{:.0f} MB", at_most=300)


@click.command()
@data_option
def main(data: Path) -> None:
    """Each time is the slowest of four kinds: prose, bare words, a list, and one word repeated."""
    path = next(data.glob("ud-ewt/en_ewt-ud-dev.conllu*"))
    _, items = read_items(Source(path.name, path))
    treebank = [item.sentence for item in items if isinstance(item, Item)]
    measure_long_lines(treebank)
    time_long_sentences(treebank)


if __name__ == "__main__":
    main()
