"""Extracting the grammar from aligned sentences: fragments, words, markings and rules."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from math import log
from typing import NamedTuple

from parser_backend.generation.grammar import (
    Grammar,
    Marking,
    Rule,
    contract,
    fragment_key,
    left_hand_side,
    referent_key,
    sorted_children,
)
from parser_backend.generation.tokens import tokenise
from parser_backend.generation.tree import TreeNode, spanning_trees
from parser_backend.generation.written_rules import (
    EMPTY,
    SERIES,
    apply_written_rules,
    spellings,
)
from parser_backend.layers.amr.lexical_cues import (
    CUES,
    NEGATIVE_PREFIXES,
    PRONOUNS,
    shared_prefix,
    stems,
)
from parser_backend.layers.amr.value import lemma_of
from parser_backend.training.generation.corpora import OTHER_STYLES, PRINCE, Entry
from parser_backend.training.generation.observations import Observation, aligned_to, observe
from parser_backend.training.generation.tagger import Tagger

GOLD_WEIGHT = 3
"""A sentence that people annotated counts as this many of a parser's."""

_NEGATIONS = frozenset(word for phrase in CUES["-"] for word in phrase) - {"longer"}
_TOO_FAINT = {("cause-01", word) for word in ("for", "from", "as", "by", "then", "why")}
_SAID_BY_AFFIX = re.compile(r"^(person|thing) |-91|-entity|-organization| (more|most)$")
_LEAST_MARKING = 8
_LEAST_WORD_SHARE = 0.02
_LEAST_RULE = 3
_MOST_RULES = 2
_INFLECTED = ("NN", "NNS", "JJ", "RB", "VB", "VBP", "VBZ", "VBD", "VBN", "VBG")
"""Not comparatives, which would add a degree that the graph lacks."""


class AlignedTree(NamedTuple):
    corpus: str
    root: TreeNode
    tokens: list[str]
    tags: list[str]


class Example(NamedTuple):
    corpus: str
    root: TreeNode
    observations: dict[TreeNode, Observation]

    @property
    def weight(self) -> int:
        return GOLD_WEIGHT if self.corpus == PRINCE else 1


def aligned_trees(entries: Iterable[Entry], tagger: Tagger) -> Iterator[AlignedTree]:
    for entry in entries:
        value, tokens = entry.value, tokenise(entry.text)
        if len(value.trees) == 1 and tokens:
            [root] = spanning_trees(aligned_to(value, tokens))
            apply_written_rules(root)
            yield AlignedTree(entry.corpus, root, tokens, tagger.tag([t.lower() for t in tokens]))


def extract(
    trees: Sequence[AlignedTree], vocabulary: Collection[str]
) -> tuple[Grammar, list[Example]]:
    """Build the grammar, and contract the trees by its fragments."""
    grammar = Grammar(fragments=_fragments(trees))
    examples = []
    for corpus, root, tokens, tags in trees:
        contract(root, grammar.fragments)
        examples.append(Example(corpus, root, observe(root, tokens, tags)))
    grammar.words = _words(examples)
    grammar.fragments &= grammar.words.keys()
    lemmas = {part for label in grammar.words for part in lemma_of(label).split("-")}
    grammar.inflections = _inflections({*vocabulary, *lemmas}, vocabulary)
    grammar.pronouns = _pronouns(examples)
    seen = Counter(each.marking for example in examples for each in example.observations.values())
    common = (
        marking for marking, count in seen.most_common() if marking and count >= _LEAST_MARKING
    )
    grammar.markings = list(dict.fromkeys([Marking(False), Marking(True), *common]))
    grammar.basic, grammar.abstract = _rules(examples, grammar.markings)
    return grammar, examples


def _fragments(trees: Sequence[AlignedTree]) -> set[str]:
    together, seen = Counter[str](), Counter[str]()
    for node in (node for tree in trees for node in tree.root.preorder()):
        for child in node.children:
            if key := fragment_key(node, child):
                seen[key] += 1
                together[key] += bool(node.words) and node.words == child.words
    return {key for key, count in seen.items() if together[key] >= count / 2}


def _words(examples: Sequence[Example]) -> dict[str, list[tuple[str, str, int]]]:
    counts: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for example in examples:
        for node, seen in example.observations.items():
            if node.kind == "concept" and seen.tag and seen.text and not spellings(node):
                counts[node.label][seen.text, seen.tag] += example.weight
    words = {
        label: [
            (text, tag, count)
            for (text, tag), count in found.most_common()
            if count >= _LEAST_WORD_SHARE * found.total() and is_faithful(label, text, count)
        ]
        for label, found in counts.items()
    }
    return {label: kept for label, kept in words.items() if kept}


def is_faithful(label: str, text: str, count: int) -> bool:
    """Whether words that were aligned to a concept or a fragment say all of it, and no more.

    >>> [is_faithful("kind-01", text, 9) for text in ("kindly", "unkind")]
    [True, False]
    >>> is_faithful("kind-01 :polarity -", "unkind", 1), is_faithful("give-up-07", "gave", 9)
    (True, False)
    """
    words, parts = text.split(), label.split()
    lemmas = [lemma_of(part) for part in parts[::2] if part != "-"]
    stem = lemmas[-1] if lemmas[0] in ("person", "thing") else lemmas[0]
    has_prefix = (
        any(
            text.startswith(prefix)
            and shared_prefix(text.removeprefix(prefix).lstrip(" -"), stem) >= 3
            for prefix in NEGATIVE_PREFIXES
        )
        and shared_prefix(text, stem) < 3
    )
    has_suffix = text.endswith(("less", "lessly")) and not stem.endswith("less")
    is_negative = has_prefix or has_suffix or any(w in _NEGATIONS and w not in stem for w in words)
    if is_negative != (parts[-1] == "-"):
        return False
    if (label, text) in _TOO_FAINT:
        return False
    has_two_lemmas = len(lemmas) > 1 and not _SAID_BY_AFFIX.search(label)
    if has_two_lemmas and not stems(text).isdisjoint(lemmas):
        return False
    if tuple(words) in CUES.get(label, ()) or label.endswith("-91"):
        return text not in ("better", "best", "worse", "worst") or label in ("more", "most")
    if len(parts) == 1 and not all(part in text for part in stem.split("-")[1:]):
        return False
    is_graded = text.endswith(("er", "est")) and text != stem and stem in stems(text)
    if is_graded and len(parts) == 1:
        return False
    return count > 1 or has_prefix or shared_prefix(text, stem) >= min(len(stem), 4)


def _inflections(lemmas: Collection[str], vocabulary: Collection[str]) -> dict[str, dict[str, str]]:
    from lemminflect import getAllInflections

    table = {}
    for lemma in lemmas:
        known = getAllInflections(lemma) if lemma.isalpha() else {}
        forms = {tag: known[tag][0] for tag in _INFLECTED if tag in known}
        if "VBD" in forms:
            forms.setdefault("VBN", forms["VBD"])
        adverbs = (f"{lemma}ly", f"{lemma[:-1]}ily", f"{lemma[:-1]}y", f"{lemma}ally")
        adverb = next((a for a in adverbs if a.endswith("ly") and a in vocabulary), None)
        if forms:
            table[lemma] = forms | ({"RB": adverb} if adverb and "JJ" in forms else {})
    return table


def _pronouns(examples: Sequence[Example]) -> dict[str, str]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for example in examples:
        for node, seen in example.observations.items():
            if node.referent and seen.text:
                counts[referent_key(node.referent)][PRONOUNS[seen.text]] += 1
    # Nothing tells the gender of a person without a name.
    counts.pop("person", None)
    usual = {key: found.most_common(1)[0] for key, found in counts.items()}
    return {
        key: word for key, (word, n) in usual.items() if n > 1 and n > counts[key].total() * 0.6
    }


def _rules(
    examples: Sequence[Example], markings: Sequence[Marking]
) -> tuple[dict[str, list[Rule]], dict[str, list[Rule]]]:
    """Count the basic rules, and the abstract ones, which have a tag in place of the concept."""
    numbers = {marking: number for number, marking in enumerate(markings)}
    basic: dict[str, Counter[Rule]] = defaultdict(Counter)
    abstract: dict[str, Counter[Rule]] = defaultdict(Counter)
    for example in (each for each in examples if each.corpus not in OTHER_STYLES):
        for node, seen in example.observations.items():
            arguments = _arguments(node, example.observations, numbers)
            if seen.tag and arguments:
                abstract[left_hand_side(seen.tag, node)][Rule(seen.tag, "", arguments, 0)] += 1
                rule = Rule(seen.tag, seen.text * (node.kind == "concept"), arguments, 0)
                basic[left_hand_side(node.label, node)][rule] += example.weight
    return _commonest(basic), _commonest(abstract)


def _arguments(
    node: TreeNode, observations: dict[TreeNode, Observation], numbers: dict[Marking, int]
) -> tuple[tuple[int, int], ...]:
    """List a rule's arguments from the head outwards. Empty unless all of them are known."""
    found = []
    for number, child in enumerate(sorted_children(node)):
        seen = observations[child]
        if child.role in SERIES:
            return ()
        if seen.tag == EMPTY and not child.children:
            found.append((0, number, -1))
        elif seen.marking in numbers:
            found.append((outwardness(child, observations), number, numbers[seen.marking]))
        else:
            return ()
    # Only the order on each side counts.
    found.sort(key=lambda each: (each[0] > 0, abs(each[0])))
    return tuple((number, marking) for _, number, marking in found)


def outwardness(node: TreeNode, observations: dict[TreeNode, Observation]) -> int:
    """A marked node's place, negative on the left. Its size grows with distance from the head."""
    places = (observations[each].place for each in node.preorder())
    place = next(place for place in places if place is not None)
    marking = observations[node].marking
    return place + 1 if marking and marking.is_right else place - 10_000


def _commonest(counts: dict[str, Counter[Rule]]) -> dict[str, list[Rule]]:
    kept = {
        side: [
            rule._replace(share=round(log(count / rules.total()), 2))
            for rule, count in rules.most_common(_MOST_RULES)
            if count >= _LEAST_RULE
        ]
        for side, rules in counts.items()
    }
    return {side: rules for side, rules in kept.items() if rules}
