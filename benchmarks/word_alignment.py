"""Word alignment on XL-WA's ten dev sets: `python -m benchmarks.word_alignment`."""

import tarfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import click
import numpy as np

from benchmarks.figures import report, report_scores
from benchmarks.options import data_option
from parser_backend.decoding.arrays import Floats, sigmoid
from parser_backend.layers.base import Tally
from parser_backend.links import Links, read_links
from parser_backend.model.manifest import write_table
from parser_backend.parallel.alignment import WEIGHTS, Pair, align_words, rescored, similarity
from parser_backend.parallel.link_features import Statistics, first_features, neighbour_features
from parser_backend.sentence import Sentence

QUICK = True

_TUNING = ("da", "es", "et", "hu", "ru")
_ROUNDS, _NEWTON_STEPS, _PENALTY = 3, 12, 0.3
_JOINED = 8


class Aligned(NamedTuple):
    pair: Pair
    links: Links


@click.command()
@data_option
@click.option("--tune", is_flag=True, help="First fit the aligner's weights, on five of the sets.")
def main(data: Path, tune: bool) -> None:
    """Each set is aligned as a corpus of its own, on its own tokens."""
    sets = _read(data / "parallel" / "xl-wa-dev.tar.xz")
    if tune:
        write_table(*WEIGHTS, _fit(sets[language] for language in _TUNING))
    scores = {name: _f1(each, align_words(x.pair for x in each)) for name, each in sets.items()}
    report_scores("F1", scores)
    report("Alignment F1, all ten sets", fmean(scores.values()), "{:.1%}", at_least=0.81)
    unseen = {name: each for name, each in sets.items() if name not in _TUNING}
    report("On the five that were not tuned on", fmean(scores[x] for x in unseen), "{:.1%}")
    alone = (_f1(each, [align_words([x.pair])[0] for x in each]) for each in unseen.values())
    report("On those, without the corpus's statistics", fmean(alone), "{:.1%}")
    long = (_f1(each, align_words(x.pair for x in each)) for each in map(_joined, unseen.values()))
    report(f"On those, {_JOINED} sentences joined into one", fmean(long), "{:.1%}")


def _read(path: Path) -> dict[str, list[Aligned]]:
    sets: dict[str, list[Aligned]] = {}
    with tarfile.open(path) as archive:
        for member in archive:
            for line in archive.extractfile(member) or ():
                *texts, links = line.decode().split("\t")
                source, target = (Sentence.from_forms(text.split()) for text in texts)
                found = Aligned((source, target), read_links(links, source, target))
                sets.setdefault(Path(member.name).stem, []).append(found)
    return dict(sorted(sets.items()))


def _f1(gold: Sequence[Aligned], predicted: Iterable[Links]) -> float:
    total = Tally()
    for wanted, links in zip(gold, predicted, strict=True):
        right, found = ({link[:2] for link in each} for each in (wanted.links, links))
        total = total.plus(Tally(len(right & found), len(right), len(found)))
    return total.f1 or 0


def _joined(gold: Sequence[Aligned]) -> list[Aligned]:
    joined = []
    for start in range(0, len(gold), _JOINED):
        source, target, links = list[str](), list[str](), []
        for (ours, theirs), own in gold[start : start + _JOINED]:
            links += [
                x._replace(source=x.source + len(source), target=x.target + len(target))
                for x in own
            ]
            source, target = [*source, *ours.words], [*target, *theirs.words]
        pair = Sentence.from_forms(source), Sentence.from_forms(target)
        joined.append(Aligned(pair, tuple(links)))
    return joined


def _fit(sets: Iterable[Sequence[Aligned]]) -> list[Mapping[str, float]]:
    """Fit a logistic regression for each round, on what the round before it gives."""
    pairs, firsts, answers = [], [], []
    for gold in sets:
        found = [(pair, each.links) for each in gold if (pair := similarity(each.pair))]
        statistics = Statistics.of(pair for pair, _ in found)
        for pair, links in found:
            right = np.zeros(pair.words.shape)
            right[[x.source for x in links], [x.target for x in links]] = 1
            pairs.append(pair)
            firsts.append(dict(first_features(pair, statistics)))
            answers.append(right.ravel())
    rounds: list[Mapping[str, float]] = []
    guesses = [pair.agreed for pair in pairs]
    for _ in range(_ROUNDS):
        features = [
            first | dict(neighbour_features(pair, guess))
            for first, pair, guess in zip(firsts, pairs, guesses, strict=True)
        ]
        columns = [np.concatenate([each[x].ravel() for each in features]) for x in features[0]]
        weights = _regression(np.array(columns, np.float64).T, np.concatenate(answers))
        rounds.append(dict(zip(features[0], weights.round(2).tolist(), strict=True)))
        guesses = [rescored(each.items(), rounds[-1]) for each in features]
    return rounds


def _regression(rows: Floats, answers: Floats) -> Floats:
    weights = np.zeros(rows.shape[1])
    for _ in range(_NEWTON_STEPS):
        found = sigmoid(rows @ weights)
        curvature = (rows.T * found * (1 - found)) @ rows + _PENALTY * np.eye(len(weights))
        weights -= np.linalg.solve(curvature, rows.T @ (found - answers) + _PENALTY * weights)
    return weights


if __name__ == "__main__":
    main()
