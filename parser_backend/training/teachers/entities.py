"""Named entities: model-labelled on the treebank's training sentences, and WNUT-17's for posts.

The three classes are those of Universal NER, whose labels for the dev set are measured against.
"""

from itertools import groupby
from pathlib import Path
from random import Random

from parser_backend.item import Item
from parser_backend.layers.spans.value import Group, Groups, from_tags, to_tags
from parser_backend.training.data.corpora import Corpora, corpus_source, read_tagged, without
from parser_backend.training.data.example import Example, Target
from parser_backend.training.teachers.names import model_labelled

_HEAD = "entities"
_POSTS_PER_EPOCH = 400
_WNUT_CLASSES = {"person": "PER", "location": "LOC", "corporation": "ORG", "group": "ORG"}


class EntityTeacher:
    def __init__(self, data: Path, corpora: Corpora) -> None:
        self._entities = model_labelled(corpora.treebank.train)
        self._entities |= _universal_ner(data / "ner" / "en_ewt-ud-dev.iob2")
        train, dev, test = (
            list(read_tagged(data / "ner" / f"wnut17-{split}.conll"))
            for split in ("train", "dev", "test")
        )
        self._posts = [*map(_post_example, without(train, [*corpora.unseen, *dev, *test]))]

    def targets(self, item: Item) -> dict[str, Target]:
        words = item.sentence.words
        entities = self._entities.get(words)
        return {} if entities is None else {_HEAD: Target(to_tags(entities, len(words)))}

    def examples(self, random: Random) -> list[Example]:
        return random.sample(self._posts, min(_POSTS_PER_EPOCH, len(self._posts)))

    def dev(self) -> list[Example]:
        return []


def _universal_ner(path: Path) -> dict[tuple[str, ...], Groups]:
    lines = (line for _, line in corpus_source(path).lines() if not line.startswith("#"))
    tables = ([line.split("\t") for line in block] for full, block in groupby(lines, bool) if full)
    return {tuple(row[1] for row in rows): from_tags(row[2] for row in rows) for rows in tables}


def _post_example(item: Item) -> Example:
    found = from_tags(item.annotations[0].value)
    kept = tuple(
        Group(words, _WNUT_CLASSES[kind]) for words, kind in found if kind in _WNUT_CLASSES
    )
    return Example(item.sentence.words, {_HEAD: Target(to_tags(kept, len(item.sentence.words)))})
