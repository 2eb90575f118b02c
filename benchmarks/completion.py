"""The edits that completion saves a simulated annotator: `python -m benchmarks.completion`."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from annotator.workbench.completion import Completer, CompletionStep
from benchmarks.amr_parser import without_wiki
from benchmarks.annotators.amr import AmrAnnotator
from benchmarks.annotators.frames import frame_edits
from benchmarks.annotators.syntax import gfl_edits, ud_edits
from benchmarks.figures import report
from benchmarks.frames_parser import annotated
from benchmarks.options import data_option
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.amr.value import Amr
from parser_backend.layers.base import Conventions, Edit
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.amr.sembanks import amr_of, read_sembank
from parser_backend.training.datasets.english import read_ewt, read_tweebank
from parser_backend.training.datasets.framebanks import Split

Annotator = Callable[[Any], Iterator[Edit]]

ANNOTATORS: dict[str, Callable[[Any, Sentence], Annotator]] = {
    "gfl": lambda gold, _: partial(gfl_edits, gold),
    "ud": lambda gold, _: partial(ud_edits, gold),
    "frames": lambda gold, _: partial(frame_edits, gold),
    "amr": lambda gold, sentence: AmrAnnotator(gold, sentence).edits,
}
_MOST_EDITS = 150
_TARGETS = {"ud": 1706, "gfl": 304, "frames": 4003, "amr": 695}
"""On the whole test sets: a fifth fewer edits than release 0.1.0 needs."""


def edits_to_gold(
    completer: Completer, start: CompletionStep, annotator: Annotator
) -> Counter[str] | None:
    """By action. None if the annotator gets stuck, since a gesture is refused or goes round."""
    step, made = start, Counter[str]()
    while made.total() < _MOST_EDITS:
        value = completer.layer.read(step.text, completer.sentence).require()
        if (edit := next(annotator(value), None)) is None:
            return made
        try:
            step = completer.edit(step.text, step.proposal, edit)
        except InputError:
            break
        made[edit.action] += 1
    return None


def simulate(parser: Parser, items: Sequence[Item], name: str, target: int | None) -> None:
    """Both runs start from the same prediction, and use the editor's own gestures."""
    layer, fixed, completed, stuck = get_layer(name), Counter[str](), Counter[str](), Counter[str]()
    for item in items:
        sentence, gold = item.sentence, next(a.value for a in item.annotations if a.layer == name)
        helped = Completer(layer, sentence, Conventions(), parser.scores(sentence))
        start = helped.afresh("")
        alone, together = (
            edits_to_gold(completer, start, ANNOTATORS[name](gold, sentence))
            for completer in (replace(helped, scores=None), helped)
        )
        if alone is None or together is None:
            stuck += Counter({"without": alone is None, "with": together is None, "in all": 1})
        else:
            fixed, completed = fixed + alone, completed + together
    actions = ", ".join(f"{a} {times} to {completed[a]}" for a, times in fixed.most_common())
    click.echo(
        f"{name}: {fixed.total():,} edits without completion and {completed.total():,} with it "
        f"({actions}). Of {len(items):,} sentences, {stuck['in all']} are left out: the annotator "
        f"got stuck on {stuck['without']} without completion, and on {stuck['with']} with it."
    )
    report(f"Edits that completion saves, {name}", 1 - completed.total() / fixed.total(), "{:.1%}")
    report(f"Edits with completion, {name}", completed.total(), "{:,.0f}", at_most=target)


def gold_items(parser: Parser, data: Path, name: str, split: Split) -> list[Item]:
    if name == "frames":
        return annotated(data, "framenet", split)
    if name == "amr":
        items = read_sembank(data, f"little-prince-{split}")
        texts = parser.segment(Item(Sentence(item.sentence.text)) for item in items)
        golds = (Amr(tuple(map(without_wiki, amr_of(item).unaligned().trees))) for item in items)
        pairs = zip(texts, golds, strict=True)
        return [Item(text.sentence, (Annotation(name, gold),)) for text, gold in pairs]
    return list(getattr(read_tweebank(data), split)) if name == "gfl" else read_ewt(data, split)


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--layer", "names", type=click.Choice([*ANNOTATORS]), multiple=True)
@click.option("--every", type=click.IntRange(min=1), default=1, help="Take every Nth sentence.")
@click.option("--model", type=Path, help="A model's folder, in place of the bundled model.")
def main(data: Path, split: Split, names: Sequence[str], every: int, model: Path | None) -> None:
    """Mend the first wrong decision until the analysis is the gold one, and count the edits."""
    parser = Parser(model, threads=1)
    for name in names or ANNOTATORS:
        target = _TARGETS[name] if (split, every) == ("test", 1) else None
        simulate(parser, gold_items(parser, data, name, split)[::every], name, target)


if __name__ == "__main__":
    main()
