"""What the parser learns from. Each epoch draws the treebank's disguises anew."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple

from parser_backend.item import Item
from parser_backend.layers.gfl.from_ud import UdWord, to_fudg, words_of
from parser_backend.layers.gfl.tree import Tree, normalise, to_tree
from parser_backend.model.lemmatiser import LemmaRules, edit_script, tag_of
from parser_backend.model.tag_counts import TagCounts, count_tags
from parser_backend.training.data.corpora import Corpora
from parser_backend.training.data.example import Example, Target
from parser_backend.training.data.posts import as_post
from parser_backend.training.data.tweet_tokens import (
    merge_tree,
    merge_words,
    tweet_groups,
    twitter_tag,
)
from parser_backend.training.recipe import Mixture
from parser_backend.training.teachers import Teacher

_LONGEST_POST = 25
_RARE = 0.5
"""A head that has targets in less than this share of the treebank can spare none to disguise."""


class _Lesson(NamedTuple):
    """A sentence of the treebank, and the teachers' targets for it."""

    words: list[UdWord]
    further: dict[str, Target]


class ParserExamples:
    def __init__(
        self, corpora: Corpora, mixture: Mixture, teachers: Sequence[Teacher] = ()
    ) -> None:
        self._corpora = corpora
        self._mixture = mixture
        self._teachers = teachers
        self._treebank = [self._lesson(item) for item in corpora.treebank.train]
        self._sequels = [words for words, _ in self._treebank if len(words) < _LONGEST_POST / 2]
        self._tweets = [
            *map(_tweebank_example, corpora.tweebank.train * mixture.tweet_repeats),
            *(_tagged_example(item) for item in corpora.tagged_tweets.train),
        ]
        taught = Counter(name for _, further in self._treebank for name in further)
        self._rare = {name for name, count in taught.items() if count < _RARE * len(self._treebank)}
        spare = sum(self._rare.isdisjoint(further) for _, further in self._treebank)
        # The other sentences are disguised so much more often that the mixture's shares hold.
        self._eagerness = len(self._treebank) / max(spare, 1)

    def draw(self, random: Random) -> list[Example]:
        """One epoch's examples."""
        return [
            *(self._disguised(lesson, random) for lesson in self._treebank),
            *self._tweets,
            *(example for teacher in self._teachers for example in teacher.examples(random)),
        ]

    def inventory(self) -> list[Example]:
        """Examples that show every label worth having."""
        return [*map(self._plain, self._treebank), *self.draw(Random(0))]

    def lemma_rules(self) -> LemmaRules:
        words = (word for words, _ in self._treebank for word in words if word.lemma != "_")
        return LemmaRules.learn((w.form, tag_of(_reading(w)), w.lemma) for w in words)

    def tag_counts(self) -> TagCounts:
        """Each tweet counts once, though Tweebank holds some twice."""
        tweets = (*self._corpora.tweebank.train, *self._corpora.tagged_tweets.train)
        tags = {item.sentence.words: _value(item, "tags") for item in tweets}
        return count_tags(pair for forms in tags for pair in zip(forms, tags[forms], strict=True))

    def dev(self) -> list[Example]:
        treebank = map(self._lesson, self._corpora.treebank.dev)
        return [
            *(Example(_forms(words), _ud_targets(words) | further) for words, further in treebank),
            *map(_tweebank_example, self._corpora.tweebank.dev),
            *map(_tagged_example, self._corpora.tagged_tweets.dev),
            *(example for teacher in self._teachers for example in teacher.dev()),
        ]

    def _lesson(self, item: Item) -> _Lesson:
        further = (pair for teacher in self._teachers for pair in teacher.targets(item).items())
        return _Lesson(words_of(item.sentence, _value(item, "ud")), dict(further))

    def _plain(self, lesson: _Lesson) -> Example:
        example = self._treebank_example(lesson.words, tweet_tokens=False)
        return replace(example, targets={**example.targets, **lesson.further})

    def _disguised(self, lesson: _Lesson, random: Random) -> Example:
        """The teachers' targets hold only for the sentence's own words."""
        words, further = lesson
        eagerness = self._eagerness if self._rare.isdisjoint(further) else 0
        if len(words) <= _LONGEST_POST and random.random() < self._mixture.posts * eagerness:
            post = as_post(words, random.choice(self._sequels or [words]), random)
            return self._treebank_example(post, tweet_tokens=random.random() < 0.5)
        as_tweet = random.random() < self._mixture.tweet_tokens * eagerness
        if as_tweet and len(tweet_groups(words)) < len(words):
            return self._treebank_example(words, tweet_tokens=True)
        return self._plain(lesson)

    def _treebank_example(self, words: Sequence[UdWord], tweet_tokens: bool) -> Example:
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
        return Example(_forms(words), targets)


def _value(item: Item, layer: str) -> Any:
    return next(annotation.value for annotation in item.annotations if annotation.layer == layer)


def _forms(words: Sequence[UdWord]) -> list[str]:
    return [word.form for word in words]


def _reading(word: UdWord) -> str:
    return f"{word.upos} {word.xpos} {word.features}"


def _ud_targets(words: Sequence[UdWord]) -> dict[str, Target]:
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
