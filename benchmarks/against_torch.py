"""The whole syntax pipeline against the same encoder alone in PyTorch fp32."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median

import click

from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.parser_speed import (
    ready_batches,
    seconds_from_text,
    to_conllu,
    word_count,
)
from benchmarks.timing import Task, seconds
from parser_backend.item import Item
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER
from parser_backend.training.datasets.english import read_ewt


def torch_encoder(treebank: Sequence[Item], threads: int | None) -> Task:
    """The bundled weights as floats, on the bare encoder's batches, with fused attention."""
    # Imported late, since the parser's process imports this module too.
    import torch

    from parser_backend.training.devices import use_threads
    from parser_backend.training.network import from_model

    use_threads(threads)
    encoder = from_model(BUNDLED_MODEL / PARSER, {}).encoder.eval()
    encoder.transformer.set_attn_implementation("sdpa")
    batches = [
        {name: torch.from_numpy(array) for name, array in batch.items()}
        for batch in ready_batches(treebank)
    ]
    encode = torch.inference_mode()(encoder.forward)
    encode(**batches[0])
    return lambda: [encode(**batch).shape for batch in batches]


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--threads", type=int, help="By default, one for each core.")
@click.option("--rounds", type=click.IntRange(min=1), default=3)
def main(data: Path, split: str, threads: int | None, rounds: int) -> None:
    """Time both on EWT, in turns."""
    treebank = read_ewt(data, split)
    words, rival, ratios = word_count(treebank), torch_encoder(treebank, threads), []
    for _ in range(rounds):
        theirs = words / seconds(rival)
        ours = words / seconds_from_text(to_conllu, treebank, threads)
        ratios.append(ours / theirs)
        click.echo(f"PyTorch's encoder {theirs:,.0f} words/s, the parser {ours:,.0f} words/s")
    report(
        "Text to CoNLL-U, against the fp32 encoder", median(ratios), "{:.1f} times", at_least=2.5
    )


if __name__ == "__main__":
    main()
