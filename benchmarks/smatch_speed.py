"""Exact Smatch against smatchpp's exact solver, on the same triples in the same run.

python -m benchmarks.smatch_speed GOLD PREDICTED

Both are PENMAN files, with their graphs in the same order.
"""

import time
from pathlib import Path
from urllib.parse import quote

import click
from smatchpp import Smatchpp, data_helpers, solvers

from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers.amr.smatch import smatch
from parser_backend.layers.amr.smatch.rewards import counted_triples
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.base import Tally

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def judged_triples(value: Amr) -> str:
    """Our triples as a table, spelled so that no concept can be taken for a variable."""
    triples = counted_triples(value)
    rows = [f"v:{v}\tc:{quote(text)}\t{role}" for v, role, text in triples.properties]
    rows += [f"v:{source}\tv:{target}\t{role}" for source, role, target in triples.relations]
    return "\n".join(rows)


def judge(gold: Amr, predicted: Amr) -> Tally:
    """What smatchpp's integer program makes of the pair."""
    measure = Smatchpp(graph_reader=data_helpers.TSVReader(), alignmentsolver=solvers.ILP())
    counts, _, _ = measure.process_pair(judged_triples(gold), judged_triples(predicted))
    shared, _, wanted, found = counts["main"]
    return Tally(round(shared), round(wanted), round(found))


def read_graphs(path: Path) -> list[Amr]:
    _, items = read_items(Source(path.name, path))
    return [item.annotations[0].value for item in items if isinstance(item, Item)]


@click.command(help=__doc__)
@click.argument("gold", type=_FILE)
@click.argument("predicted", type=_FILE)
def main(gold: Path, predicted: Path) -> None:
    pairs = list(zip(read_graphs(gold), read_graphs(predicted), strict=True))
    smatch(*pairs[0]), judge(*pairs[0])  # Both load their solvers on first use.
    start = time.process_time()
    ours = [smatch(*pair) for pair in pairs]
    middle = time.process_time()
    theirs = [judge(*pair) for pair in pairs]
    our_time, their_time = middle - start, time.process_time() - middle
    equal = sum(match.tally == tally for match, tally in zip(ours, theirs, strict=True))
    total = Tally(*map(sum, zip(*(match.tally for match in ours), strict=True)))
    click.echo(f"{len(pairs)} pairs, Smatch {total.f1:.4f}")
    click.echo(f"proven optimal {sum(match.optimal for match in ours)}, equal to smatchpp {equal}")
    click.echo(f"CPU seconds: ours {our_time:.2f}, smatchpp {their_time:.2f}")
    click.echo(f"{their_time / our_time:.1f} times as fast")


if __name__ == "__main__":
    main()
