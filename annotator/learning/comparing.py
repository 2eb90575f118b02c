"""A new model's scores on the held-out sentences, beside those of the models in use."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from annotator.corpus.predictors import Roster
from annotator.counting import count_of
from annotator.home import Home
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Tally
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError
from parser_backend.scoring import PROVEN, scores_of
from parser_backend.training.adapting.progress import Progress

FEWEST_TELLING_SENTENCES = 20


@dataclass(frozen=True)
class Comparison:
    """On one layer. `rival` names the model in use, if there is one. Scores are by metric."""

    layer: str
    sentences: int
    rival: str | None
    current: dict[str, float]
    new: dict[str, float]

    @property
    def rows(self) -> list[tuple[str, float | None, float]]:
        return [(metric, self.current.get(metric), new) for metric, new in self.new.items()]

    @property
    def is_telling(self) -> bool:
        return self.sentences >= FEWEST_TELLING_SENTENCES

    @property
    def is_worse(self) -> bool:
        """Over all its metrics together."""
        return sum(new - old for _, old, new in self.rows if old is not None) < 0


def compare(
    home: Home, roster: Roster, new: Parser, layer: str, dev: Sequence[Item], progress: Progress
) -> Comparison:
    gold, rival = [item for item in dev if item.annotation(layer)], roster.serving(layer)
    ours, theirs = progress.split(1, 1)
    annotate = partial(new.annotate, layers=[layer], options=roster.corpus.options)
    scores, current = _scores(new.name, annotate, layer, gold, ours), {}
    if rival and gold:
        try:
            current = _scores(
                rival, roster.plan(home, rival, [layer]).annotate, layer, gold, theirs
            )
        except InputError as error:
            progress.watcher.note(f"{rival} could not be scored: {error}")
    return Comparison(layer, len(gold), rival, current, scores)


def _scores(
    model: str,
    annotate: Callable[[list[Item]], Iterable[Item]],
    name: str,
    gold: Sequence[Item],
    progress: Progress,
) -> dict[str, float]:
    layer, failed = get_layer(name), 0
    totals: defaultdict[str, Tally] = defaultdict(Tally)
    for some in progress.chunks(f"Scoring {layer.title}", gold):
        for item, parsed in zip(some, annotate([Item(x.sentence) for x in some]), strict=True):
            wanted, found = item.annotation(name), parsed.annotation(name)
            assert wanted
            failed += found is None
            value = found.value if found else layer.empty(item.sentence)
            for metric, tally in layer.compare(wanted.value, value, item.sentence).items():
                totals[metric] = totals[metric].plus(tally)
    if failed:
        sentences = count_of(failed, "sentence")
        progress.watcher.note(f"{model} failed on the {layer.title} of {sentences}: all wrong.")
    return {metric: score for metric, score in scores_of(layer, totals).items() if metric != PROVEN}
