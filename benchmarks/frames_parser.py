"""The frame-semantic parser's accuracy and speed: `python -m benchmarks.frames_parser --help`."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from statistics import median

import click
import numpy as np

from benchmarks.doubt import calibration_error
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.parser_speed import bare_encoder
from benchmarks.timing import Task, cpu_seconds
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Prediction, Tally
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.inventory import TITLES
from parser_backend.layers.frames.prediction.parser import predict
from parser_backend.layers.frames.value import INVENTORIES, FrameInstance, Frames, Inventory
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER
from parser_backend.model.network import Network
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.framebanks import (
    Split,
    annotated_in,
    frames_of,
    read_documents,
    read_lexicons,
)

GIVEN: dict[str, Callable[[FrameInstance], FrameInstance] | None] = {
    "words": None,
    "targets": lambda gold: FrameInstance(gold.target, ""),
    "units": lambda gold: FrameInstance(gold.target, "", gold.unit),
    "frames": lambda gold: replace(gold, elements=()),
}
"""What the parser is told of each gold instance, in each setting."""

_BOTH = {"frames.inventory": "both"}

MEASURES = [
    ("framenet", "words", "targets", "FrameNet targets, F1"),
    ("framenet", "targets", "frames", "FrameNet frames, given targets"),
    ("framenet", "units", "frames", "FrameNet frames, given targets and their lexical units"),
    ("framenet", "frames", "elements", "FrameNet elements, given frames, F1"),
    ("framenet", "words", "frames", "FrameNet frames, from words alone, F1"),
    ("framenet", "words", "elements", "FrameNet elements, from words alone, F1"),
    ("propbank", "words", "targets", "PropBank predicates, F1"),
    ("propbank", "targets", "frames", "PropBank rolesets, given predicates"),
    ("propbank", "frames", "elements", "PropBank roles, given predicates and rolesets, F1"),
    ("propbank", "words", "elements", "PropBank roles, from words alone, F1"),
]
"""Each is an inventory, a setting, the layer's metric and a title."""

_TARGETS = {
    "FrameNet targets, F1": 0.74,
    "FrameNet frames, given targets": 0.9,
    "FrameNet elements, from words alone, F1": 0.59,
    "FrameNet elements, given frames, F1": 0.65,
    "PropBank roles, given predicates, F1": 0.85,
}


class Trial:
    """The gold sentences of one inventory, and what the parser makes of them in each setting."""

    def __init__(self, items: Sequence[Item], inventory: Inventory, network: Network) -> None:
        self.items, self._inventory = items, inventory
        self._scores = network.score([network.vocabulary.cut(x.sentence.words) for x in items])
        self._found: dict[str, list[Prediction[Frames]]] = {}

    def found(self, setting: str) -> list[Prediction[Frames]]:
        if setting not in self._found:
            self._found[setting] = list(self._predictions(GIVEN[setting]))
        return self._found[setting]

    def tally(self, setting: str, metric: str) -> Tally:
        total, layer = Tally(), get_layer("frames")
        for item, found in zip(self.items, self.found(setting), strict=True):
            tallies = layer.compare(frames_of(item), found.value, item.sentence)
            total = total.plus(tallies[f"{self._inventory}_{metric}"])
        return total

    def tally_whatever_the_roleset(self) -> Tally:
        """Roles given only the predicates' words, as the CoNLL-2005 shared task counts them."""
        total, layer = Tally(), get_layer("frames")
        for item, prediction in zip(self.items, self.found("targets"), strict=True):
            gold, found = (
                Frames(tuple(replace(instance, frame="any.01") for instance in value.instances))
                for value in (frames_of(item), prediction.value)
            )
            total = total.plus(layer.compare(gold, found, item.sentence)["propbank_elements"])
        return total

    def tally_nulls(self) -> Tally:
        """Null instantiations given the frames. Both the role and the kind must be right."""
        total = Tally()
        for item, found in zip(self.items, self.found("frames"), strict=True):
            gold, nulls = (
                {
                    (x.target, x.frame, each)
                    for x in value.instances
                    for each in x.elements
                    if each.null
                }
                for value in (frames_of(item), found.value)
            )
            total = total.plus(Tally(len(gold & nulls), len(gold), len(nulls)))
        return total

    def calibration_error(self, setting: str, feature: str) -> float:
        """Of the probabilities that the workbench shows for predicted frames, or for roles."""
        outcomes = []
        for item, found in zip(self.items, self.found(setting), strict=True):
            gold, ours = (
                ids.graph(x, item.sentence).decisions() for x in (frames_of(item), found.value)
            )
            slots = (x for x in ours.keys() & found.guesses.keys() if x.split(".")[1] == feature)
            outcomes += [(found.guesses[x].probability, gold.get(x) == ours[x]) for x in slots]
        return calibration_error(*map(np.array, zip(*outcomes, strict=True)))

    def violations(self, conventions: Conventions) -> Counter[str]:
        """The layer's own warnings about elements, and the instances that it looked at."""
        counts, layer = Counter[str](), get_layer("frames")
        for predictions in self._found.values():
            for item, value in zip(self.items, (x.value for x in predictions), strict=True):
                problems = layer.check(value, item.sentence, conventions)
                counts["violations"] += sum(problem.feature != ids.FRAME for problem in problems)
                counts["instances"] += len(value.instances)
        return counts

    def _predictions(
        self, given: Callable[[FrameInstance], FrameInstance] | None
    ) -> Iterator[Prediction[Frames]]:
        """Where targets are given, any others that the parser finds are left out."""
        for item, scores in zip(self.items, self._scores, strict=True):
            gold = frames_of(item).instances
            fixed = Frames(tuple(map(given, gold))) if given else None
            found = predict(scores, item.sentence, fixed, [self._inventory])
            targets = {instance.target for instance in gold}
            wanted = (x for x in found.value.instances if not given or x.target in targets)
            yield replace(found, value=Frames(tuple(wanted)))


def annotated(data: Path, inventory: Inventory, split: Split) -> list[Item]:
    """A FrameNet sentence without instances has not been annotated, and so cannot be scored."""
    documents = read_documents(data, inventory, split)
    return annotated_in(documents) if inventory == "framenet" else list(chain(*documents))


def report_accuracy(data: Path, model: Path, split: Split) -> None:
    network = Network(model / PARSER)
    trials = {str(x): Trial(annotated(data, x, split), x, network) for x in INVENTORIES}
    for inventory, setting, metric, title in MEASURES:
        _report(title, trials[inventory].tally(setting, metric))
    _report("PropBank roles, given predicates, F1", trials["propbank"].tally_whatever_the_roleset())
    _report("FrameNet null instantiations, given frames, F1", trials["framenet"].tally_nulls())
    for name, trial in trials.items():
        for setting, feature in (("words", ids.FRAME), ("frames", "role")):
            title = f"Expected calibration error of {TITLES[name]} {feature}s"
            report(title, trial.calibration_error(setting, feature), "{:.1%}")
    conventions = Conventions(lexicons={str(k): each for k, each in read_lexicons(data).items()})
    counts = sum((trial.violations(conventions) for trial in trials.values()), Counter[str]())
    title = f"Constraint violations in {counts['instances']:,} instances"
    report(title, counts["violations"], "{:.0f}", at_most=0)


def report_speed(items: Sequence[Item], model: Path, rounds: int) -> None:
    """One thread's processor time, so that a busy machine slows neither side."""
    words = sum(len(item.sentence.words) for item in items)
    shares = []
    for _ in range(rounds):
        bare = words / cpu_seconds(bare_encoder(items, threads=1))
        whole = words / cpu_seconds(_text_to_frames(items, model))
        shares.append(whole / bare)
        click.echo(f"Bare encoder {bare:,.0f} words/s, text to frames {whole:,.0f} words/s")
    title = "Text to frames, share of the bare encoder's speed"
    report(title, median(shares), "{:.0%}", at_least=0.3)


def _text_to_frames(items: Sequence[Item], model: Path) -> Task:
    """From each sentence's text to both inventories, by a parser that has not seen it."""
    parser = Parser(model, threads=1)
    parser.parse("This loads the model.", ["frames"])
    texts = [Item(Sentence(item.sentence.text)) for item in items]
    return lambda: list(parser.annotate(parser.segment(texts), ["frames"], options=_BOTH))


def _report(title: str, tally: Tally) -> None:
    counts = f"{tally.shared:,} right of {tally.gold:,}, {tally.predicted:,} predicted"
    click.echo(f"{title}: {100 * (tally.f1 or 0):.1f} ({counts})")
    if title in _TARGETS:
        report(title, tally.f1 or 0, "{:.1%}", at_least=_TARGETS[title])


@click.command()
@data_option
@click.option("--model", type=Path, default=BUNDLED_MODEL, help="By default, the bundled one.")
@click.option("--split", type=click.Choice(["dev", "test"]), default="test")
@click.option("--rounds", type=click.IntRange(min=0), default=3, help="Of timing.")
def main(data: Path, model: Path, split: Split, rounds: int) -> None:
    """Score the parser on FrameNet 1.7 and PropBank's EWT, and time it on the former."""
    report_accuracy(data, model, split)
    if rounds:
        report_speed(annotated(data, "framenet", split), model, rounds)


if __name__ == "__main__":
    main()
