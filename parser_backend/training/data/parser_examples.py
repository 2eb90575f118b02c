"""What the parser learns from. Each epoch draws the treebank's disguises anew."""

from collections.abc import Sequence
from random import Random
from typing import Any

from parser_backend.item import Item
from parser_backend.layers.gfl.conversion import to_tree
from parser_backend.layers.gfl.tree import Tree, normalise
from parser_backend.model.lemmas import edit_script
from parser_backend.model.lemmatiser import LemmaRules, tag_of
from parser_backend.training.data.corpora import Corpora
from parser_backend.training.data.example import Example, Target
from parser_backend.training.data.fudg import to_fudg
from parser_backend.training.data.posts import as_post
from parser_backend.training.data.tweet_tokens import (
    merge_tree,
    merge_words,
    tweet_groups,
    twitter_tag,
)
from parser_backend.training.data.words import Word, words_of
from parser_backend.training.recipe import Mixture

_LONGEST_POST = 25


class ParserExamples:
    def __init__(self, corpora: Corpora, mixture: Mixture) -> None:
        self._corpora = corpora
        self._mixture = mixture
        self._treebank = [_words(item) for item in corpora.treebank.train]
        self._sequels = [words for words in self._treebank if len(words) < _LONGEST_POST / 2]
        self._tweets = [
            *map(_tweebank_example, corpora.tweebank.train * mixture.tweet_repeats),
            *(_tagged_example(item) for item in corpora.tagged_tweets.train),
        ]

    def draw(self, random: Random) -> list[Example]:
        """One epoch's examples."""
        return [*(self._disguised(words, random) for words in self._treebank), *self._tweets]

    def inventory(self) -> list[Example]:
        """Examples that show every label worth having."""
        plain = (self._treebank_example(words, False) for words in self._treebank)
        return [*plain, *self.draw(Random(0))]

    def lemma_rules(self) -> LemmaRules:
        words = (word for words in self._treebank for word in words if word.lemma != "_")
        return LemmaRules.learn((w.form, tag_of(_reading(w)), w.lemma) for w in words)

    def dev(self) -> list[Example]:
        treebank = map(_words, self._corpora.treebank.dev)
        return [
            *(Example([word.form for word in words], _ud_targets(words)) for words in treebank),
            *map(_tweebank_example, self._corpora.tweebank.dev),
            *map(_tagged_example, self._corpora.tagged_tweets.dev),
        ]

    def _disguised(self, words: Sequence[Word], random: Random) -> Example:
        if len(words) <= _LONGEST_POST and random.random() < self._mixture.posts:
            post = as_post(words, random.choice(self._sequels or [words]), random)
            return self._treebank_example(post, tweet_tokens=random.random() < 0.5)
        return self._treebank_example(words, random.random() < self._mixture.tweet_tokens)

    def _treebank_example(self, words: Sequence[Word], tweet_tokens: bool) -> Example:
        tree = to_fudg(words, self._corpora.compounds)
        if tweet_tokens:
            groups = tweet_groups(words)
            tags = [twitter_tag(words[group.start - 1 : group.stop - 1]) for group in groups]
            words, tree = merge_words(words, groups), merge_tree(tree, groups)
        else:
            tags = [twitter_tag([word]) for word in words]
        weight = self._mixture.converted_weight
        targets = _ud_targets(words) | _gfl_targets(tree, weight)
        targets["tags"] = Target(tags, weight=weight)
        return Example([word.form for word in words], targets)


def _value(item: Item, layer: str) -> Any:
    return next(annotation.value for annotation in item.annotations if annotation.layer == layer)


def _words(item: Item) -> list[Word]:
    return words_of(item.sentence, _value(item, "ud"))


def _reading(word: Word) -> str:
    return f"{word.upos} {word.xpos} {word.features}"


def _ud_targets(words: Sequence[Word]) -> dict[str, Target]:
    heads = [word.head for word in words]
    scripts = [None if w.lemma == "_" != w.form else edit_script(w.form, w.lemma) for w in words]
    return {
        "ud.lemma": Target(scripts),
        "ud.upos": Target([word.upos for word in words]),
        "ud.morphology": Target([_reading(word) for word in words]),
        "ud.arcs": Target(parents=heads),
        "ud.relations": Target([word.relation for word in words], heads),
    }


def _gfl_targets(tree: Tree, weight: float = 1.0) -> dict[str, Target]:
    """A word that is left out of the tree is its own parent."""
    tree = normalise(tree)
    parents = [number if head is None else head for number, (head, _) in enumerate(tree, 1)]
    labels = [None if head is None else label for head, label in tree]
    return {
        "gfl.arcs": Target(parents=parents, weight=weight),
        "gfl.labels": Target(labels, parents, weight),
    }


def _tweebank_example(item: Item) -> Example:
    targets = _gfl_targets(to_tree(_value(item, "gfl"), item.sentence))
    targets["gfl.tweet_arcs"] = targets["gfl.arcs"]
    return Example(item.sentence.words, {**targets, **_tagged_example(item).targets})


def _tagged_example(item: Item) -> Example:
    return Example(item.sentence.words, {"tags": Target(_value(item, "tags"))})
