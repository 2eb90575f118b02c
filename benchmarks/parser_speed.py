"""The parser's speed beside its bare encoder's: `python -m benchmarks.parser_speed --help`."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import click
import numpy as np
import onnxruntime
from numpy.typing import NDArray

from annotator.cores import CORES_VARIABLE
from annotator.parsing import ParseTextRequest, Replaced, parse_items_in_processes
from benchmarks.accuracy import conllu, raw_text
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.timing import Task, seconds
from parser_backend.formats import get_format
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model.manifest import BUNDLED_MODEL, EMBEDDINGS, ENCODER, PARSER, graph_path
from parser_backend.model.network import Network
from parser_backend.model.pieces import PieceVocabulary, encoder_inputs
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets.english import read_ewt

_BARE_BATCH = 16

Parsing = Callable[[Parser, list[Item]], object]


def ready_batches(treebank: Sequence[Item]) -> list[dict[str, NDArray[np.int64]]]:
    """The encoder's inputs, sorted by length."""
    vocabulary = PieceVocabulary.read(BUNDLED_MODEL / PARSER)
    inputs = [vocabulary.join(vocabulary.cut(item.sentence.words)) for item in treebank]
    inputs.sort(key=lambda pieces: len(pieces.ids))
    starts = range(0, len(inputs), _BARE_BATCH)
    return [encoder_inputs(inputs[start : start + _BARE_BATCH]) for start in starts]


def bare_encoder(treebank: Sequence[Item], threads: int | None) -> Task:
    """The int8 encoder alone, on ready word pieces, in length-sorted batches."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads or 0
    encoder = onnxruntime.InferenceSession(graph_path(BUNDLED_MODEL / PARSER, ENCODER), options)
    batches = ready_batches(treebank)
    table = {EMBEDDINGS: Network(BUNDLED_MODEL / PARSER).embeddings}
    return lambda: [encoder.run(None, batch | table)[0].shape for batch in batches]


def parsed(parser: Parser, text: list[Item], layers: Sequence[str]) -> Iterator[Item]:
    """As `annotator parse` does it, for a format without guesses. Further processes start cold."""
    options = {"frames.inventory": "both"}
    request = ParseTextRequest(layers, get_format("conllu"), options=options)
    return parse_items_in_processes(parser, None, text, request, Replaced())


def to_conllu(parser: Parser, text: list[Item]) -> str:
    return conllu(parsed(parser, text, ["ud"]))


def to_every_layer(parser: Parser, text: list[Item]) -> list[str]:
    """The notation of each, with both inventories of frames."""
    return [
        get_layer(annotation.layer).write(annotation.value, item.sentence)
        for item in parsed(parser, text, parser.usual_layers)
        for annotation in item.annotations
    ]


def seconds_from_text(parsing: Parsing, treebank: Sequence[Item], threads: int | None) -> float:
    """From raw paragraphs, in a new process, where no cache has seen their words."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_load_and_time, parsing, raw_text(treebank), threads).result()


def _load_and_time(parsing: Parsing, text: list[Item], threads: int | None) -> float:
    if threads:
        os.environ[CORES_VARIABLE] = str(threads)
    parser = Parser(threads=threads)
    parser.parse("This loads the model.")
    return seconds(lambda: parsing(parser, text))


def word_count(treebank: Sequence[Item]) -> int:
    return sum(len(item.sentence.words) for item in treebank)


_TRIALS: dict[str, tuple[str, Parsing, float]] = {
    "syntax": ("CoNLL-U", to_conllu, 0.75),
    "every-layer": ("every layer", to_every_layer, 0.35),
}


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--threads", type=int, help="By default, one for each core.")
@click.option("--rounds", type=click.IntRange(min=1), default=5)
@click.option("--only", type=click.Choice([*_TRIALS]))
def main(data: Path, split: str, threads: int | None, rounds: int, only: str | None) -> None:
    """Time both on EWT, in turns, so that a busy machine slows both alike."""
    treebank = read_ewt(data, split)
    words = word_count(treebank)
    for title, parsing, target in [_TRIALS[only]] if only else _TRIALS.values():
        shares = []
        for _ in range(rounds):
            bare = words / seconds(bare_encoder(treebank, threads))
            whole = words / seconds_from_text(parsing, treebank, threads)
            shares.append(whole / bare)
            click.echo(f"Bare encoder {bare:,.0f} words/s, the parser {whole:,.0f} words/s")
        name = f"Text to {title}, share of the bare encoder's speed"
        report(name, median(shares), "{:.0%}", at_least=target)


if __name__ == "__main__":
    main()
