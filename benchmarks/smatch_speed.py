"""Exact Smatch against smatchpp's exact solver: `python -m benchmarks.smatch_speed --help`."""

import os
import random
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import click
from smatchpp import Smatchpp, data_helpers, solvers

from benchmarks.figures import report
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.amr.smatch import counted_triples, smatch
from parser_backend.layers.amr.value import Amr, variable_id
from parser_backend.layers.base import Edit, Tally
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

QUICK = True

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


def items_in(path: Path) -> list[Item]:
    return [item for item in read_items(Source(path.name, path))[1] if isinstance(item, Item)]


def graphs_of(items: Iterable[Item]) -> list[Amr]:
    return [item.annotations[-1].value for item in items]


def parsed(items: Iterable[Item]) -> Iterator[Item]:
    parser = Parser(threads=1)
    return parser.annotate(parser.segment(items), ["amr"])


def perturbed(golds: Sequence[Amr]) -> Iterator[Amr]:
    """Each graph after two random edits for every three concepts, with labels from all graphs."""
    chance, layer, sentence = random.Random(0), get_layer("amr"), Sentence("")
    concepts = [node.concept for gold in golds for node in gold.instances.values()]
    roles = [site.role for gold in golds for site in gold.sites if site.head]
    for gold in golds:
        text, nodes = layer.write(gold, sentence), list(map(variable_id, gold.instances))
        for _ in range(len(nodes) * 2 // 3):
            node, other = chance.choices(nodes, k=2)
            concept, role = chance.choice(concepts), chance.choice(roles)
            edits = (
                Edit("set", (node,), value=concept),
                Edit("attach", (node, other), value=role),
                Edit("add", (node,), role, concept),
            )
            with suppress(InputError):  # A node cannot be attached to itself.
                text = layer.edit(text, sentence, chance.choice(edits))
        yield layer.read(text, sentence).require()


def _usual_gold() -> Path:
    return Path(os.environ.get("ANNOTATOR_TEST_DATA", ""), "amr", "little-prince-test.txt")


@click.command()
@click.argument("gold", type=_FILE, default=_usual_gold)
@click.argument("predicted", type=_FILE, required=False)
@click.option("--perturb", is_flag=True, help="Compare with randomly edited gold graphs instead.")
def main(gold: Path, predicted: Path | None, perturb: bool) -> None:
    """Both solve the same triples, in turns, and are timed by the CPU.

    GOLD is by default the test set of The Little Prince, in ANNOTATOR_TEST_DATA.
    PREDICTED has its graphs in the order of GOLD. By default they are the bundled parser's.
    """
    items = items_in(gold)
    wanted = graphs_of(items)
    if perturb:
        found = list(perturbed(wanted))
    else:
        found = graphs_of(items_in(predicted) if predicted else parsed(items))
    pairs = list(zip(wanted, found, strict=True))
    smatch(*pairs[0]), judge(*pairs[0])  # Both load their solvers on first use.
    total, proven, equal, ours, theirs = Tally(), 0, 0, 0.0, 0.0
    for pair in pairs:
        start = time.process_time()
        match = smatch(*pair)
        middle = time.process_time()
        equal += judge(*pair) == match.tally
        ours, theirs = ours + middle - start, theirs + time.process_time() - middle
        total, proven = total.plus(match.tally), proven + match.optimal
    click.echo(f"{len(pairs)} pairs, Smatch {total.f1:.1%}")
    click.echo(f"Proven optimal: {proven}. Equal to smatchpp: {equal}")
    click.echo(f"CPU seconds: ours {ours:.2f}, smatchpp {theirs:.2f}")
    report("Exact Smatch, against smatchpp", theirs / ours, "{:.1f} times", at_least=3)


if __name__ == "__main__":
    main()
