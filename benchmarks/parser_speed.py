"""The parser's speed beside its bare encoder's: `python -m benchmarks.parser_speed --help`."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median

import click
import onnxruntime

from benchmarks.accuracy import conllu, raw_text
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model.manifest import BUNDLED_MODEL, ENCODER, PARSER, graph_path
from parser_backend.model.pieces import Vocabulary, encoder_inputs
from parser_backend.pipeline import Parser
from parser_backend.training.data.corpora import read_corpora
from parser_backend.training.recipe import Recipe

_BARE_BATCH = 16


def bare_encoder(treebank: Sequence[Item], threads: int | None) -> Callable[[], object]:
    """The int8 encoder alone, on ready word pieces, in length-sorted batches."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads or 0
    encoder = onnxruntime.InferenceSession(graph_path(BUNDLED_MODEL / PARSER, ENCODER), options)
    vocabulary = Vocabulary.read(BUNDLED_MODEL / PARSER)
    inputs = [vocabulary.join(vocabulary.cut(item.sentence.words)) for item in treebank]
    inputs.sort(key=lambda pieces: len(pieces.ids))
    starts = range(0, len(inputs), _BARE_BATCH)
    batches = [encoder_inputs(inputs[start : start + _BARE_BATCH]) for start in starts]
    return lambda: [encoder.run(None, batch)[0].shape for batch in batches]


def text_to_conllu(treebank: Sequence[Item], threads: int | None) -> Callable[[], object]:
    """Everything from raw paragraphs to CoNLL-U, by a parser that has not seen them."""
    parser = Parser(threads=threads)
    parser.parse("This loads the model.")
    text = raw_text(treebank)
    return lambda: conllu(parser.annotate(parser.segment(text), ["ud"]))


def text_to_every_layer(treebank: Sequence[Item], threads: int | None) -> Callable[[], object]:
    """The same, to the notation of each layer, with both inventories of frames."""
    parser, options = Parser(threads=threads), {"frames.inventory": "both"}
    parser.parse("This loads the model.")
    text = raw_text(treebank)
    return lambda: [
        get_layer(annotation.layer).write(annotation.value, item.sentence)
        for item in parser.annotate(parser.segment(text), parser.layers, options=options)
        for annotation in item.annotations
    ]


def seconds(task: Callable[[], object]) -> float:
    started = time.perf_counter()
    task()
    return time.perf_counter() - started


@click.command()
@click.option("--data", envvar="ANNOTATOR_TEST_DATA", required=True, type=Path, show_envvar=True)
@click.option("--threads", type=int, help="By default, one for each core.")
@click.option("--rounds", type=click.IntRange(min=1), default=5)
@click.option("--every-layer", is_flag=True, help="In place of UD alone.")
def main(data: Path, threads: int | None, rounds: int, every_layer: bool) -> None:
    """Time both on EWT's test set, in turns, so that a busy machine slows both alike."""
    treebank = read_corpora(data, Recipe.read().mixture.held_out_tweets).treebank.test
    words = sum(len(item.sentence.words) for item in treebank)
    shares, task = [], text_to_every_layer if every_layer else text_to_conllu
    for _ in range(rounds):
        bare = words / seconds(bare_encoder(treebank, threads))
        whole = words / seconds(task(treebank, threads))
        shares.append(whole / bare)
        click.echo(f"Bare encoder {bare:,.0f} words/s, the parser {whole:,.0f} words/s")
    click.echo(f"Median share of the bare encoder's speed: {median(shares):.0%}")


if __name__ == "__main__":
    main()
