"""A measured figure beside its target. `python -m benchmarks` gathers those that are reported."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import click
import msgspec

LEDGER_VARIABLE = "BENCHMARK_LEDGER"
"""Names the file in which the benchmarks of one run leave their figures."""


@dataclass(frozen=True)
class Figure:
    """`form` shows a value with its unit, such as `{:.0f} ms`."""

    name: str
    value: float
    form: str
    at_least: float | None = None
    at_most: float | None = None

    @property
    def shown(self) -> str:
        return self.form.format(self.value)

    @property
    def target(self) -> str:
        bounds = {"at least": self.at_least, "at most": self.at_most}.items()
        return ", ".join(f"{word} {self.form.format(n)}" for word, n in bounds if n is not None)

    @property
    def is_met(self) -> bool:
        return (self.at_least is None or self.value >= self.at_least) and (
            self.at_most is None or self.value <= self.at_most
        )

    @property
    def verdict(self) -> str:
        if not self.target:
            return ""
        return "met" if self.is_met else "MISSED"


def report(
    name: str, value: float, form: str, at_least: float | None = None, at_most: float | None = None
) -> None:
    """Print a figure, and keep it for the closing table."""
    figure = Figure(name, float(value), form, at_least, at_most)
    aside = f" ({figure.target}: {figure.verdict})" if figure.target else ""
    click.echo(f"{name}: {figure.shown}{aside}")
    if ledger := os.environ.get(LEDGER_VARIABLE):
        with Path(ledger).open("ab") as lines:
            lines.write(msgspec.json.encode(figure) + b"\n")


def report_scores(title: str, scores: Mapping[str, float], **targets: float) -> None:
    """Print all of these shares, and report those that have a least value in `targets`."""
    click.echo(f"{title}: " + ", ".join(f"{name} {100 * n:.2f}" for name, n in scores.items()))
    for name, target in targets.items():
        report(f"{title}, {name}", scores[name], "{:.2%}", at_least=target)


def read_ledger(path: Path) -> list[Figure]:
    return msgspec.json.Decoder(Figure).decode_lines(path.read_bytes())
