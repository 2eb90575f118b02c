"""Semantic dependencies from `sdp/train.sdp` and `sdp/dev.sdp`, which their licensee supplies."""

from pathlib import Path
from random import Random

from parser_backend.item import Item
from parser_backend.layers.semdep import prediction as heads
from parser_backend.layers.semdep.value import Dependencies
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
    value = _graph(item)
    arcs = {(arc.head + 1, arc.dependent + 1): arc.label for arc in value.arcs}
    tops = {(0, word + 1): "" for word in value.tops}
    targets = graph_targets(heads.ARCS, heads.LABELS, arcs | tops)
    attached = (word in value.attached for word in range(len(value.entries)))
    targets[heads.SINGLETONS] = Target([heads.ATTACHED if a else heads.SINGLETON for a in attached])
    if has_senses:
        targets[heads.SENSES] = Target([entry.sense or heads.NO_SENSE for entry in value.entries])
    return Example(item.sentence.words, targets)
