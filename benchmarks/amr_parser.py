"""The AMR parser's Smatch, stage by stage, and its speed: `python -m benchmarks.amr_parser`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from statistics import median

import click
from smatchpp import Smatchpp, solvers
from smatchpp.formalism.amr.tools import AMRStandardizer

from benchmarks.amr_stages import with_gold_concepts, with_gold_relations
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.parser_speed import bare_encoder
from benchmarks.timing import Task, cpu_seconds
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.scoring import claims
from parser_backend.layers.amr.value import Amr, Instance
from parser_backend.layers.base import Tally
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.amr.corpora import MEASURED_FILES, amr_of, read_sembank
from parser_backend.training.semantic.encoding import FrozenEncoder

_TARGETS = {"little-prince-test": 0.65, "bio-dev": 0.55}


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


def report_accuracy(name: str, corpus: Sequence[Item], stages: bool) -> None:
    golds = [Amr(tuple(map(without_wiki, amr_of(item).trees))) for item in corpus]
    parsed = parse(Parser(threads=1), corpus)
    found = list(map(amr_of, parsed))
    total = smatch_tally(golds, found)
    click.echo(f"  From text: {_described(total)}; {sub_scores(golds, found)}")
    report(f"Smatch, {name}", total.f1 or 0, "{:.1%}", at_least=_TARGETS.get(name))
    if stages:
        encoder = FrozenEncoder(BUNDLED_MODEL)
        pairs = list(zip(encoder.read([item.sentence for item in parsed]), golds, strict=True))
        for given, stage in (("concepts", with_gold_concepts), ("relations", with_gold_relations)):
            found = [stage(encoder, syntax, gold) for syntax, gold in pairs]
            click.echo(f"  With gold {given}: {smatch(golds, found)}")


def report_speed(name: str, corpus: Sequence[Item], rounds: int) -> None:
    """On one thread and in turns. Each round has a new parser, which has not seen the words."""
    tokenised, shares = parse(Parser(threads=1), corpus), []
    for _ in range(rounds):
        bare = cpu_seconds(bare_encoder(tokenised, threads=1))
        shares.append(bare / cpu_seconds(text_to_penman(corpus)))
    title = f"Text to AMR, share of the bare encoder's speed, {name}"
    report(title, median(shares), "{:.0%}", at_least=0.3)


def text_to_penman(corpus: Sequence[Item]) -> Task:
    parser = Parser(threads=1)
    parser.parse("This loads the model.", ["amr"])
    return lambda: [notation.write(amr_of(item)) for item in parse(parser, corpus)]


@click.command()
@data_option
@click.option("--corpus", type=click.Choice(MEASURED_FILES), multiple=True, default=[*_TARGETS])
@click.option("--stages/--no-stages", default=True, help="Measure each stage alone, too.")
@click.option("--rounds", type=click.IntRange(min=1), default=3, help="Of timing.")
def main(data: Path, corpus: Sequence[str], stages: bool, rounds: int) -> None:
    """Measure the bundled model. `:wiki` is left out, since the parser never predicts it."""
    for name in corpus:
        items = read_sembank(data, name)
        click.echo(f"{name}, {len(items)} sentences")
        report_speed(name, items, rounds)
        report_accuracy(name, items, stages)


if __name__ == "__main__":
    main()
