"""Drawing as the editor does, against starting `dot` for each picture."""

import shutil
import subprocess
from collections import Counter
from collections.abc import Callable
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


def by_fresh_dot(drawing: Callable[[str], bytes]) -> bytes:
    """The same picture as DOT, rendered by a new process."""
    command = ["dot", "-Tsvg"]
    return subprocess.run(command, input=drawing("dot"), capture_output=True, check=True).stdout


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
            drawing = partial(draw, running, graph, sentence.words, kind)
            ours[kind] = ours.get(kind, 0) + seconds(partial(drawing, "svg"))
            theirs[kind] = theirs.get(kind, 0) + seconds(partial(by_fresh_dot, drawing))
    for name, count in counts.items():
        own, fresh = (1000 * totals[name] / count for totals in (ours, theirs))
        click.echo(f"{count} pictures of {name}: {own:.1f} ms each, and by `dot` {fresh:.1f} ms")
    ratio = sum(theirs.values()) / sum(ours.values())
    report("Drawing, against starting `dot`", ratio, "{:.1f} times", at_least=3)


if __name__ == "__main__":
    main()
