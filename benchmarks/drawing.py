"""Drawing with Graphviz kept running, against starting `dot` for each picture."""

import shutil
import subprocess
from collections import Counter
from contextlib import closing
from functools import partial

import click

from benchmarks.figures import report
from benchmarks.timing import seconds
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.renderer import Renderer
from parser_backend.layers import get_layer
from parser_backend.pipeline.parser import Parser

QUICK = True
ROUNDS = 3
TEXT = """Otters juggle stones. The old captain did not want to leave Oslo on Monday.
We fed the goats on a ferry with sails, and they ate our tickets too.
Nobody in the village could explain why the bell had stopped ringing at noon.
When the storm finally reached our island last winter, two old sailors tied lanterns to a railing
and waited for morning without complaint."""


class FreshDot(Renderer):
    """The same source, laid out by a new process each time."""

    def render(self, dot: str, engine: str, output: str) -> bytes:
        command = ["dot", f"-K{engine}", f"-T{output}"]
        return subprocess.run(command, input=dot.encode(), capture_output=True, check=True).stdout


@click.command()
def main() -> None:
    """From each layer's graph to its usual picture as SVG, in turns."""
    if not shutil.which("dot"):
        raise click.ClickException("there is no `dot` to compare with: install Graphviz")
    drawings = [
        (get_layer(each.layer), each.value, item.sentence)
        for item in Parser().parse(TEXT)
        for each in item.annotations
    ] * ROUNDS
    ours, theirs, counts = dict[str, float](), dict[str, float](), Counter[str]()
    with closing(Renderer()) as running:
        running.render("digraph { start }", "dot", "svg")
        for layer, value, sentence in drawings:
            graph, kind = layer.graph(value, sentence), layer.editor().picture()
            counts[kind] += 1
            for renderer, totals in ((running, ours), (FreshDot(), theirs)):
                task = partial(draw, renderer, graph, sentence.words, kind, "svg")
                totals[kind] = totals.get(kind, 0) + seconds(task)
    for name, count in counts.items():
        own, fresh = (1000 * totals[name] / count for totals in (ours, theirs))
        click.echo(f"{count} pictures of {name}: {own:.1f} ms each, and by `dot` {fresh:.1f} ms")
    ratio = sum(theirs.values()) / sum(ours.values())
    report("Drawing, against starting `dot`", ratio, "{:.1f} times", at_least=3)


if __name__ == "__main__":
    main()
