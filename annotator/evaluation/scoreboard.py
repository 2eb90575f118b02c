"""What the judgements on one layer add up to, for each model."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from annotator.evaluation.findings import is_disputed
from annotator.evaluation.judging import Judgement
from annotator.evaluation.mistakes import Confusion
from parser_backend.layers.base import Tally
from parser_backend.scoring import PROVEN, Scorecard

MOST_CONFUSIONS = 10


@dataclass(frozen=True)
class Record:
    """One model's. `scores` are over `shared` sentences, and the counts over all of its own."""

    model: str
    sentences: int
    corrected: int
    disputed: int
    scores: dict[str, float]
    confusions: list[tuple[Confusion, int]]


@dataclass(frozen=True)
class Scoreboard:
    """`shared` is how many sentences every model is scored on, or 0 if each is on its own."""

    records: list[Record]
    shared: int

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(metric for record in self.records for metric in record.scores))

    def best(self, metric: str) -> float:
        return max(record.scores.get(metric, 0) for record in self.records)


def scoreboard(layer: str, judgements: Iterable[Judgement], only_shared: bool) -> Scoreboard:
    """Scores can be compared only over the sentences that all of the models have predicted."""
    by_model = defaultdict(list)
    for judgement in judgements:
        by_model[judgement.model].append(judgement)
    covered = [{judgement.sentence_id for judgement in own} for own in by_model.values()]
    shared = set.intersection(*covered) if covered and only_shared else set()
    records = [
        _record(
            model, own, _scores(layer, (j for j in own if not shared or j.sentence_id in shared))
        )
        for model, own in sorted(by_model.items())
    ]
    return Scoreboard(records, len(shared))


def _record(model: str, own: Sequence[Judgement], scores: dict[str, float]) -> Record:
    confusions = Counter(mistake.confusion for judgement in own for mistake in judgement.mistakes)
    return Record(
        model,
        len(own),
        sum(judgement.corrected for judgement in own),
        sum(any(map(is_disputed, judgement.mistakes)) for judgement in own),
        scores,
        confusions.most_common(MOST_CONFUSIONS),
    )


def _scores(layer: str, judgements: Iterable[Judgement]) -> dict[str, float]:
    totals: defaultdict[str, Tally] = defaultdict(Tally)
    for judgement in judgements:
        for metric, tally in judgement.tallies.items():
            totals[metric] = totals[metric].plus(tally)
    scores = Scorecard({layer: dict(totals)}).scores[layer]
    return {metric: score for metric, score in scores.items() if metric != PROVEN or score < 1}
