"""`annotator agreement`"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from annotator.cli.files import write_text
from annotator.cli.options import json_option, output_path
from annotator.plurals import count_of
from parser_backend.layers import get_layer
from parser_backend.problem import unknown_name

if TYPE_CHECKING:
    from annotator.team.agreement import Figures, Pair


@dataclass(frozen=True)
class _Report:
    overall: "Figures"
    pairs: Mapping["Pair", "Figures"]


@click.command()
@click.argument("name", metavar="CORPUS")
@click.option("--layers", metavar="L,L", help="Only these. By default, all of the corpus's.")
@click.option("--blind", is_flag=True, help="Count only what was annotated in blind batches.")
@click.option("--pairs", is_flag=True, help="Give each pair's figures too, and JSON's intervals.")
@json_option
@output_path
def agreement(
    name: str, layers: str | None, blind: bool, pairs: bool, as_json: bool, output: Path | None
) -> None:
    """Measure how far independent annotations of the same sentences agree."""
    from annotator.cli.database import open_corpus
    from annotator.team.agreement import AgreementRequest, measure_agreement

    reports = {}
    with open_corpus(name) as (session, corpus):
        for layer in map(str.strip, layers.split(",")) if layers else corpus.layers:
            if layer not in corpus.layers:
                raise unknown_name(f"layer of `{name}` called", layer, corpus.layers)
            measured = measure_agreement(session, corpus, AgreementRequest(layer, blind))
            overall = measured.overall(intervals=pairs or not as_json)
            reports[layer] = _Report(overall, measured.by_pair() if pairs else {})
    if as_json:
        shown = {n: _in_full(r) if pairs else r.overall.values() for n, r in reports.items()}
        write_text([json.dumps(shown), "\n"], output)
    else:
        write_text(_tables(reports), output)


def _in_full(report: _Report) -> dict[str, object]:
    def described(figures: "Figures") -> dict[str, object]:
        intervals = {name: estimate.interval for name, estimate in figures.estimates.items()}
        return {**figures.values(), "intervals": intervals}

    pairs = [
        {"authors": [first.name, second.name], **described(figures)}
        for (first, second), figures in report.pairs.items()
    ]
    return {**described(report.overall), "pairs": pairs}


def _tables(reports: Mapping[str, _Report]) -> Iterator[str]:
    for layer, report in reports.items():
        yield from _table(get_layer(layer).title, report.overall)
        for (first, second), figures in report.pairs.items():
            yield from _table(f"{get_layer(layer).title}, {first.name} and {second.name}", figures)


def _table(title: str, figures: "Figures") -> Iterator[str]:
    if not figures.items:
        yield f"{title}: no shared items\n"
        return
    yield f"{title}: {count_of(figures.items, 'shared sentence')}\n"
    for name, (value, interval, _) in figures.estimates.items():
        figure = "-" if value is None else f"{value:.3f}"
        bounds = "  95%: {:.3f} to {:.3f}".format(*interval) if interval else ""
        yield f"  {name:20}{figure:>7}{bounds}\n"
