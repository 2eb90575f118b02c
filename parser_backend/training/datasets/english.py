"""The English treebanks and tweets, with the layers that other corpora add to their sentences."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import NamedTuple

from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.from_ud import Pair, UdWord, fixed_pairs, to_fudg, words_of
from parser_backend.layers.gfl.prediction import ARCS, TWEET_ARCS
from parser_backend.layers.gfl.tree import from_tree, normalise
from parser_backend.layers.mwe.notation import Inline
from parser_backend.layers.mwe.value import from_links
from parser_backend.layers.spans.value import Group, ordered
from parser_backend.layers.supersenses.inventory import UNKNOWN
from parser_backend.training.datasets.augmentation import (
    LONGEST_POST,
    as_post,
    as_published,
    item_of,
)
from parser_backend.training.datasets.files import archived, corpus_source, read_corpus, read_tagged
from parser_backend.training.datasets.held_out import HeldOut, dev_tweets
from parser_backend.training.datasets.trees import with_trees
from parser_backend.training.datasets.tweet_tokens import (
    merge_tree,
    merge_words,
    tweet_groups,
    twitter_tag,
)
from parser_backend.training.job import Dataset, annotated

_CONVERTED = {"gfl": 0.4, "tags": 0.4}
"""The weights of the layers that are made from UD by rule."""
_STREUSLE = {"mwe": 1.5, "supersenses": 1.5}
"""Its reviews are only a fifth of EWT."""
_DEV_FILES = {"mwe": "streusle/streusle.ud_dev.vis", "entities": "ner/en_ewt-ud-dev.iob2"}
_SUPERSENSE = re.compile(r"(?<=-)[nvp]\..+")

POSTS, PUBLISHED = "posts", "published"


class Splits(NamedTuple):
    train: list[Item]
    dev: list[Item]
    test: list[Item]


def read(data: Path, layers: Collection[str]) -> Iterator[Dataset]:
    """Read the corpora that have any of these layers, or from which one is made."""
    if {"ud", "gfl", "tags", "trees", "entities", *_STREUSLE}.isdisjoint(layers):
        return
    held_out, converter = HeldOut.of(data), _Converter(data, layers)
    train, dev = held_out.without(read_ewt(data, "train")), read_ewt(data, "dev")
    gum = [read_gum(data, split) for split in ("train", "dev") if (data / "coref").exists()]
    # The dev set gets all the layers that are there, since every head is calibrated on it.
    measured = {*layers, *(layer for layer, name in _DEV_FILES.items() if (data / name).exists())}
    yield Dataset(
        "ewt",
        [*map(converter.extended, _with_other_layers(data, "train", train, layers))],
        _with_other_layers(data, "dev", dev, measured),
        weights=_CONVERTED | _STREUSLE,
    )
    if gum:
        yield Dataset("gum", [*map(converter.extended, gum[0])], gum[1], weights=_CONVERTED)
        train += held_out.without(gum[0])
    yield from _augmented([words_of(*each) for each in annotated(train, "ud")], converter)
    if "gfl" in layers or "tags" in layers:
        tweets, tagged = read_tweebank(data), read_tagged_tweets(data)
        yield Dataset("tweebank", tweets.train, tweets.dev, 2, own_heads={TWEET_ARCS: ARCS})
        yield Dataset("ark", tagged.train, tagged.dev)
    if "entities" in layers:
        from parser_backend.training.datasets.entities import read_wnut  # It needs torch.

        yield Dataset("wnut17", read_wnut(data), share=0.12)


def read_ewt(data: Path, split: str) -> list[Item]:
    plain = data / "ud-ewt" / f"en_ewt-ud-{split}.conllu"
    packed = plain.with_suffix(".conllu.gz")
    return read_corpus(packed if packed.exists() else plain, "conllu")


def read_gum(data: Path, split: str) -> list[Item]:
    sources = archived(data / "coref" / "gum.tar.xz", f"*{split}/*")
    return [item for source in sources for item in read_corpus(source, "conllu")]


def read_tweebank(data: Path) -> Splits:
    """Read Tweebank's `gfl` and `tags` layers. Its dev set is taken from its training file."""
    train, test = (
        read_corpus(data / "tweebank" / f"{x}.conll", "conll") for x in ("train", "test")
    )
    dev = dev_tweets(item.sentence.text for item in train)
    return Splits(dev.without(train), [item for item in train if item.sentence.text in dev], test)


def read_tagged_tweets(data: Path) -> Splits:
    """Read the ARK corpus's `tags` layer, less the tweets of Tweebank's training file."""
    names = ("oct27.train", "oct27.dev", "daily547.conll")
    train, dev, daily = (list(read_tagged(data / "ark-pos" / name)) for name in names)
    tweets = read_corpus(data / "tweebank" / "train.conll", "conll")
    known = HeldOut(item.sentence.text for item in tweets)
    return Splits(known.without(train), dev, known.without(daily))


def read_sdp(data: Path, layers: Collection[str]) -> Iterator[Dataset]:
    """Read the semantic dependencies that their licensee supplies."""
    train, dev = (read_corpus(data / "sdp" / f"{name}.sdp", "sdp") for name in ("train", "dev"))
    yield Dataset("sdp", train, dev)


def _with_other_layers(
    data: Path, split: str, items: Sequence[Item], layers: Collection[str]
) -> Sequence[Item]:
    if "trees" in layers:
        items = with_trees(data, split, items)
    if not _STREUSLE.keys().isdisjoint(layers):
        items = list(_with_streusle(data, split, items))
    if "entities" in layers:
        from parser_backend.training.datasets.entities import with_entities  # It needs torch.

        items = with_entities(data, split, items)
    return items


def _with_streusle(data: Path, split: str, items: Sequence[Item]) -> Iterator[Item]:
    source = corpus_source(data / "streusle" / f"streusle.ud_{split}.vis")
    lines = {name: Inline(text) for name, _, text in (x.partition("\t") for _, x in source.lines())}
    for item in items:
        line = lines.get(item.sentence.id or "")
        if line is None or line.problems or len(line.words) != len(item.sentence.words):
            yield item
            continue
        found = ((words, _SUPERSENSE.search(x), UNKNOWN in x) for words, x in line.labelled)
        senses = (
            Group(tuple(words), x[0] if x else UNKNOWN) for words, x, unsure in found if x or unsure
        )
        added = (
            Annotation("mwe", from_links(line.links)),
            Annotation("supersenses", ordered(senses)),
        )
        yield replace(item, annotations=(*item.annotations, *added))


class _Converter:
    """Makes GFL and Twitter tags from UD by rule, if those layers are wanted."""

    def __init__(self, data: Path, layers: Collection[str]) -> None:
        self._layers = layers
        self._compounds: frozenset[Pair] = frozenset()
        if "gfl" in layers:
            source = corpus_source(data / "streusle" / "streusle.ud_train.vis")
            self._compounds = fixed_pairs(line for _, line in source.lines())

    def extended(self, item: Item) -> Item:
        if _CONVERTED.keys().isdisjoint(self._layers):
            return item
        [(sentence, value)] = annotated([item], "ud")
        words = words_of(sentence, value)
        singles = [range(number, number + 1) for number in range(1, len(words) + 1)]
        return replace(item, annotations=(*item.annotations, *self._annotations(words, singles)))

    def item(self, words: Sequence[UdWord], as_tweet: bool) -> Item:
        """Make an item of the words. With `as_tweet`, `I'm` and `well-known` are one word each."""
        if not as_tweet:
            return self.extended(item_of(words))
        groups = tweet_groups(words)
        item = item_of(merge_words(words, groups))
        return replace(item, annotations=(*item.annotations, *self._annotations(words, groups)))

    def _annotations(
        self, words: Sequence[UdWord], groups: Sequence[range]
    ) -> Iterator[Annotation]:
        if "gfl" in self._layers:
            tree = merge_tree(to_fudg(words, self._compounds), groups)
            yield Annotation("gfl", from_tree(normalise(tree)))
        if "tags" in self._layers:
            tags = (twitter_tag(words[group.start - 1 : group.stop - 1]) for group in groups)
            yield Annotation("tags", tuple(tags))


def _augmented(sentences: Sequence[list[UdWord]], converter: _Converter) -> Iterator[Dataset]:
    random = Random(0)
    short = [words for words in sentences if len(words) <= LONGEST_POST]
    sequels = [words for words in short if len(words) < LONGEST_POST / 2]
    posts = (as_post(x, random.choice(sequels or [x]), random) for x in short[::3])
    items = [converter.item(post, as_tweet=random.random() < 0.5) for post in posts]
    joinable = [words for words in sentences[::3] if len(tweet_groups(words)) < len(words)]
    items += (converter.item(words, as_tweet=True) for words in joinable)
    yield Dataset(POSTS, items, share=0.5, weights=_CONVERTED)
    names = [
        word.form
        for words in sentences
        for word in words
        if word.upos == "PROPN" and word.form.istitle()
    ]
    changed = (as_published(words, names or ["Ames"], random) for words in sentences[1::4])
    items = [converter.item(words, as_tweet=False) for words in changed]
    yield Dataset(PUBLISHED, items, share=0.5, weights=_CONVERTED)
