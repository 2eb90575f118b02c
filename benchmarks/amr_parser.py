"""The AMR parser's Smatch by stage, calibration and speed: `python -m benchmarks.amr_parser`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from statistics import median

import click
import numpy as np
from smatchpp import Smatchpp, solvers
from smatchpp.formalism.amr.tools import AMRStandardizer

from benchmarks.amr_stages import with_gold_concepts, with_gold_relations
from benchmarks.doubt import calibration_error
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.parser_speed import bare_encoder
from benchmarks.timing import Task, cpu_seconds
from parser_backend.graph import slot
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.amr.scoring import claims, correspondence
from parser_backend.layers.amr.value import (
    CONCEPT,
    Amr,
    Instance,
    Triple,
    name_sites,
    relation_at,
    relations,
    variable_id,
)
from parser_backend.layers.base import Tally
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.amr.sembanks import MEASURED, amr_of, read_sembank
from parser_backend.training.tasks.context import FrozenEncoder

_TARGETS = {"general-test": 0.751, "little-prince-test": 0.78, "bio-dev": 0.55}


def without_wiki(instance: Instance) -> Instance:
    branches = (
        replace(each, target=without_wiki(each.target))
        if isinstance(each.target, Instance)
        else each
        for each in instance.branches
        if each.role != ":wiki"
    )
    return replace(instance, branches=tuple(branches))


def smatch_tally(golds: Sequence[Amr], found: Sequence[Amr]) -> Tally:
    """By smatchpp's exact solver, with its standardisation of AMRs, over all triples."""
    judge = Smatchpp(alignmentsolver=solvers.ILP(), graph_standardizer=AMRStandardizer())
    total = Tally()
    for pair in zip(golds, found, strict=True):
        counts, _, _ = judge.process_pair(*(notation.write(each.unaligned()) for each in pair))
        shared, _, wanted, predicted = map(round, counts["main"])
        total = total.plus(Tally(shared, wanted, predicted))
    return total


def smatch(golds: Sequence[Amr], found: Sequence[Amr]) -> str:
    return _described(smatch_tally(golds, found))


def _described(total: Tally) -> str:
    precision, recall = total.shared / total.predicted, total.shared / total.gold
    return f"Smatch {total.f1:.1%} (P {precision:.1%}, R {recall:.1%})"


def sub_scores(golds: Sequence[Amr], found: Sequence[Amr]) -> str:
    pairs = zip(map(claims, golds), map(claims, found), strict=True)
    tallies = [get_layer("amr").scorer().tally(*pair) for pair in pairs]
    totals = {name: reduce(Tally.plus, (each[name] for each in tallies)) for name in tallies[0]}
    return ", ".join(f"{name} {total.f1 or 0:.1%}" for name, total in totals.items())


def parse(parser: Parser, corpus: Sequence[Item]) -> list[Item]:
    """From the bare text of each sentence."""
    texts = (Item(Sentence(item.sentence.text)) for item in corpus)
    return list(parser.annotate(parser.segment(texts), ["amr"]))


def confidences(gold: Amr, parsed: Item) -> Iterator[tuple[str, float, bool]]:
    """Yield each concept's and each role's probability, and whether Smatch finds it right."""
    value, guesses = amr_of(parsed), parsed.annotations[0].guesses
    variables = {variable_id(variable): variable for variable in gold.instances}
    pairs = correspondence(value, gold)
    partners = {v: variables.get(pairs.get(variable_id(v), ""), "") for v in value.instances}
    for variable, node in value.instances.items():
        wanted = gold.instances.get(partners[variable])
        is_right = wanted is not None and wanted.concept == node.concept
        yield "concepts", guesses[slot(variable_id(variable), CONCEPT)].probability, is_right
    related = set(relations(gold))
    for site, names in zip(value.sites, name_sites(value), strict=True):
        if found := relation_at(site):
            is_right = Triple(partners[found.source], found.role, partners[found.target]) in related
            yield "roles", guesses[names.role_slot].probability, is_right


def report_calibration(name: str, golds: Sequence[Amr], parsed: Sequence[Item]) -> None:
    rows = [row for pair in zip(golds, parsed, strict=True) for row in confidences(*pair)]
    kinds, probabilities, right = map(np.array, zip(*rows, strict=True))
    for kind in ("concepts", "roles"):
        error = calibration_error(probabilities[kinds == kind], right[kinds == kind])
        report(f"Expected calibration error of AMR's {kind}, {name}", error, "{:.1%}")


def report_accuracy(model: Path, name: str, corpus: Sequence[Item], stages: bool) -> None:
    golds = [Amr(tuple(map(without_wiki, amr_of(item).trees))) for item in corpus]
    parsed = parse(Parser(model, threads=1), corpus)
    found = list(map(amr_of, parsed))
    total = smatch_tally(golds, found)
    click.echo(f"  From text: {_described(total)}; {sub_scores(golds, found)}")
    report(f"Smatch, {name}", total.f1 or 0, "{:.1%}", at_least=_TARGETS.get(name))
    report_calibration(name, golds, parsed)
    if stages:
        sentences = [item.sentence for item in parsed]
        networks = map(AmrNetwork.of, FrozenEncoder(model).score(sentences), sentences)
        pairs = list(zip(networks, golds, strict=True))
        for given, stage in (("concepts", with_gold_concepts), ("relations", with_gold_relations)):
            found = [stage(network, gold) for network, gold in pairs]
            click.echo(f"  With gold {given}: {smatch(golds, found)}")


def report_speed(model: Path, name: str, corpus: Sequence[Item], rounds: int) -> None:
    """On one thread and in turns. Each round has a new parser, which has not seen the words."""
    tokenised, shares = parse(Parser(model, threads=1), corpus), []
    for _ in range(rounds):
        bare = cpu_seconds(bare_encoder(tokenised, threads=1))
        shares.append(bare / cpu_seconds(text_to_penman(model, corpus)))
    title = f"Text to AMR, share of the bare encoder's speed, {name}"
    report(title, median(shares), "{:.0%}", at_least=0.3)


def text_to_penman(model: Path, corpus: Sequence[Item]) -> Task:
    parser = Parser(model, threads=1)
    parser.parse("This loads the model.", ["amr"])
    return lambda: [notation.write(amr_of(item)) for item in parse(parser, corpus)]


@click.command()
@data_option
@click.option("--model", type=Path, default=BUNDLED_MODEL)
@click.option("--corpus", type=click.Choice(MEASURED), multiple=True, default=[*_TARGETS])
@click.option("--stages/--no-stages", default=True, help="Measure each stage alone, too.")
@click.option("--rounds", type=click.IntRange(min=0), default=3, help="Of timing.")
def main(data: Path, model: Path, corpus: Sequence[str], stages: bool, rounds: int) -> None:
    """`:wiki` is left out, since the parser never predicts it."""
    for name in corpus:
        items = read_sembank(data, name)
        click.echo(f"{name}, {len(items)} sentences")
        if rounds:
            report_speed(model, name, items, rounds)
        report_accuracy(model, name, items, stages)


if __name__ == "__main__":
    main()
