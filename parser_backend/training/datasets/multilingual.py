"""The openly licensed UD treebanks that the multilingual model learns from."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from random import Random

from parser_backend.item import Item
from parser_backend.training.datasets.files import archived, read_corpus
from parser_backend.training.job import Dataset

ARCHIVE = "ud-many/treebanks.tar.xz"

_ENGLISH_SENTENCES = 1500
"""English has a model of its own. A little keeps it in step with the others, for alignment."""
_DEV_SHARE = 0.03
_USUAL_WORDS = 20_000
_LEAST_SHARE, _MOST_SHARE = 0.5, 1.8


def read(data: Path, layers: Collection[str] = ("ud",)) -> Iterator[Dataset]:
    """Give a dataset for each treebank, named as its files are: `de_gsd`.

    Most of the treebanks come without their training file, so the dev file is learned from too,
    and the last few sentences are held out in its place. No test file is read.
    """
    treebanks: defaultdict[str, list[Item]] = defaultdict(list)
    for source in archived(data / ARCHIVE, "*.conllu"):
        name, _, split = PurePosixPath(source.name).stem.partition("-ud-")
        if split in ("train", "dev"):
            treebanks[name] += read_corpus(source, "conllu")
    for path in data.glob("ud-ewt/en_ewt-ud-train.conllu*"):
        english = read_corpus(path, "conllu")
        treebanks["en_ewt"] = Random(0).sample(english, min(_ENGLISH_SENTENCES, len(english)))
    for name, items in sorted(treebanks.items()):
        cut = len(items) - int(_DEV_SHARE * len(items))
        words = sum(len(item.sentence.words) for item in items)
        # A small treebank is shown more often than a large one, but not so often as to overfit.
        share = min(max((_USUAL_WORDS / words) ** 0.5, _LEAST_SHARE), _MOST_SHARE)
        yield Dataset(name, items[:cut], items[cut:], share)


def language_of(dataset: Dataset) -> str:
    return dataset.name.partition("_")[0]
