"""Semantic dependencies from `sdp/train.sdp` and `sdp/dev.sdp`, which their licensee supplies."""

from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random

from parser_backend.item import Item
from parser_backend.layers.semdep import prediction as heads
from parser_backend.layers.semdep.value import UNSPECIFIED, Dependencies
from parser_backend.training.data.corpora import Corpora, read_corpus, without
from parser_backend.training.data.example import Example, Target, graph_targets


class SdpTeacher:
    def __init__(self, data: Path, corpora: Corpora) -> None:
        train, dev = (read_corpus(data / "sdp" / f"{name}.sdp", "sdp") for name in ("train", "dev"))
        test = [item for path in data.glob("sdp/test*.sdp") for item in read_corpus(path, "sdp")]
        train = without(train, [*corpora.unseen, *dev, *test])
        others = (corpora.treebank, corpora.tweebank, corpora.tagged_tweets)
        dev = without(dev, (item for corpus in others for item in corpus.train))
        has_senses = any(entry.sense for item in train for entry in _graph(item).entries)
        self._train, self._dev = ([_example(i, has_senses) for i in each] for each in (train, dev))

    def targets(self, item: Item) -> dict[str, Target]:
        return {}

    def examples(self, random: Random) -> list[Example]:
        return self._train

    def dev(self) -> list[Example]:
        return self._dev


def _graph(item: Item) -> Dependencies:
    value: Dependencies = item.annotations[0].value
    return value


def _example(item: Item, has_senses: bool) -> Example:
    return Example(item.sentence.words, dependency_targets(_graph(item), has_senses))


def dependency_targets(
    value: Dependencies, has_senses: bool, whole: bool = True
) -> dict[str, Target]:
    """A graph that is not `whole` says that an arc is absent only of a word marked unattached."""
    arcs: dict[tuple[int, int], str | None] = {(0, word + 1): "" for word in value.tops}
    for head, dependent, label in value.arcs:
        arcs[head + 1, dependent + 1] = None if label == UNSPECIFIED else label
    targets = graph_targets(heads.SDP_ARCS, heads.SDP_LABELS, arcs)
    if not whole:
        free = [word for word, entry in enumerate(value.entries, 1) if not entry.unattached]
        targets[heads.SDP_ARCS] = replace(
            targets[heads.SDP_ARCS], unknown=[*product([0, *free], free)]
        )
    attachment: list[str | None] = []
    for word, entry in enumerate(value.entries):
        alone = heads.SINGLETON if whole or entry.unattached else None
        attachment.append(heads.ATTACHED if word in value.attached else alone)
    targets[heads.SINGLETONS] = Target(attachment)
    if has_senses:
        blank = heads.NO_SENSE if whole else None
        targets[heads.SENSES] = Target([entry.sense or blank for entry in value.entries])
    return targets
