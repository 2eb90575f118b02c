"""The consistency report: which of the counted facts deserve a second look, likeliest first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from hashlib import blake2s
from itertools import compress
from typing import NamedTuple, Self

from annotator.reports.facts import (
    LEMMA,
    AnnotatedSentence,
    Fact,
    FactCount,
    FactCounts,
    Observer,
    Occurrence,
    Ranking,
    edge_attribute,
    rank,
)
from annotator.reports.repeats import text_of
from annotator.reports.validation import failed_checks

# The other signs of a slip: labels that meet, and sentences that recur.


UNFINISHED = "unfinished"
USE = "use"
SENTENCE = "sentence"

_OF_EDGES = ("with the head", "with the dependent")
_LONGEST_SUBJECT = 200


def _combinations(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    """Yield the pairs of labels that occur together. The attribute says how.

    Each node or edge that has the subject is one `use` of it, and meets each value once.
    """
    below = defaultdict[str, dict[tuple[str, str], Sequence[int]]](dict)
    nodes, categories, labels = annotated.nodes, annotated.categories, annotated.labels
    for edge in annotated.graph.edges:
        if edge.kind == "secondary":
            continue
        head, dependent = nodes[edge.head], nodes[edge.dependent]
        words = head.words + dependent.words
        if not edge.label:
            below[head.id]["above", categories[dependent.id]] = dependent.words
        elif head.kind == "word":
            use, met = _of_edge(edge.label, categories[head.id], categories[dependent.id])
            yield Occurrence(use, words, "", met)
        else:
            below[head.id][f"with the {edge_attribute(edge)}", edge.label] = words
    for node in annotated.overt_nodes:
        if not (own := categories[node.id]):
            continue
        use, met = _of_node(own, *[pair for pair in labels[node.id].items() if pair[0] != LEMMA])
        yield Occurrence(use, node.words, "", met)
        if node.kind == "group":
            below[node.id]["on a span of length", str(len(node.words))] = node.words
        if node.id in below:
            for (how, value), covered in below[node.id].items():
                if value:
                    yield Occurrence(Fact("combination", how, own, value), covered)


@lru_cache(maxsize=1 << 13)
def _of_edge(label: str, *categories: str) -> tuple[Fact, Sequence[Fact]]:
    return _cooccurrences("edge", label, zip(_OF_EDGES, categories, strict=True))


@lru_cache(maxsize=1 << 13)
def _of_node(own: str, *labels: tuple[str, str]) -> tuple[Fact, Sequence[Fact]]:
    others = ((key, value) for key, value in labels if value != own)
    met = {(f"with the {key}", part) for key, value in others for part in value.split("|")}
    return _cooccurrences("node", own, met)


def _use_of(combination: Fact) -> Fact:
    """The fact that counts the nodes or the edges which have a combination's subject."""
    return Fact(
        USE, "edge" if combination.attribute in _OF_EDGES else "node", combination.subject, ""
    )


def _cooccurrences(
    owner: str, subject: str, met: Iterable[tuple[str, str]]
) -> tuple[Fact, Sequence[Fact]]:
    """The use of a subject, and its combinations."""
    combinations = [Fact("combination", how, subject, value) for how, value in met if value]
    return Fact(USE, owner, subject, ""), combinations


def _duplicates(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    """Yield the text with a digest of its annotation, which ignores variables' names."""
    yield Occurrence(Fact(SENTENCE, "", "", UNFINISHED if annotated.value is None else ""))
    if annotated.repeats and not annotated.repeats.has_text_of(annotated.sentence):
        return
    text = text_of(annotated.sentence)
    if len(text) > _LONGEST_SUBJECT:
        subject, attribute = f"{text[:_LONGEST_SUBJECT]}…", _digest(text)
    else:
        subject, attribute = text, ""
    value = UNFINISHED if annotated.value is None else _digest(repr(_meaning(annotated)))
    yield Occurrence(Fact("duplicate", attribute, subject, value))


def _meaning(annotated: AnnotatedSentence) -> object:
    named = {
        id_: repr((node.kind, node.label, node.words, sorted(annotated.labels[id_].items())))
        for id_, node in annotated.nodes.items()
    }
    edges = [(named[e.head], named[e.dependent], e.kind, e.label) for e in annotated.graph.edges]
    return sorted(named.values()), sorted(edges)


def _digest(text: str) -> str:
    return blake2s(text.encode(), digest_size=8).hexdigest()


# What an annotation says of each word, phrase and pair of words, to be compared across sentences.
#
# This is Dickinson and Meurers's method of variation n-grams: the same words among the same
# neighbours are likely to deserve the same annotation.


_NEAR = 3
_LONGEST_PHRASE = 6
_OPEN, _CLOSE = "⟦", "⟧"
_AND = " · "
_UNITS = {"multiword", "group", "frame", "concept"}
_WITHOUT_ARCS = {"phrase", "fudge", "coordination"}


def _variations(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    if annotated.value is not None:
        sentence, repeats = annotated.sentence, annotated.repeats
        recurs = repeats.words_of(sentence) if repeats else [True] * len(sentence.words)
        if any(recurs):
            yield from _words(annotated, recurs)
        yield from _phrases(annotated)
        yield from _arcs(annotated, recurs)


def pieces_of(subject: str) -> list[tuple[str, bool]]:
    """Split a subject into words, each with whether it is more than context.

    >>> pieces_of("a ⟦red⟧ kite")
    [('a', False), ('red', True), ('kite', False)]
    """
    return [
        (word[1:-1], True) if word[:1] + word[-1:] == _OPEN + _CLOSE else (word, False)
        for word in subject.split(" ")
    ]


def _contrasts(values: Sequence[str]) -> list[str]:
    """Remove from each value the parts that all of them share.

    >>> _contrasts(["lemma saw · upos NOUN", "lemma saw · upos VERB", "lemma saw"])
    ['upos NOUN', 'upos VERB', 'lemma saw']
    """
    parts = [value.split(_AND) for value in values]
    shared = set(parts[0]).intersection(*parts)
    return [_AND.join([part for part in own if part not in shared] or own) for own in parts]


def _occurrence(
    annotated: AnnotatedSentence, attribute: str, nucleus: Sequence[int], value: str
) -> Occurrence:
    """Make a variation's fact from words in their context. A long gap is left out."""
    words, context = annotated.sentence.words, annotated.settings.context
    first, last = nucleus[0], nucleus[-1]
    before, after = words[max(0, first - context) : first], words[last + 1 : last + 1 + context]
    if len(nucleus) == 2 and last - first > _NEAR:
        inside = [_OPEN + words[first] + _CLOSE, "…", _OPEN + words[last] + _CLOSE]
    else:
        inside = [
            _OPEN + words[n] + _CLOSE if n in nucleus else words[n] for n in range(first, last + 1)
        ]
    subject = " ".join((*before, *inside, *after))
    return Occurrence(Fact("variation", attribute, subject, value), nucleus)


def _words(annotated: AnnotatedSentence, recurs: Sequence[bool]) -> Iterator[Occurrence]:
    """Each word's labels, and what it is part of, as far as that lies within the context."""
    words, context = annotated.sentence.words, annotated.settings.context
    said = defaultdict[int, list[str]](list)
    for node in annotated.graph.nodes:
        if node.kind == "word" and recurs[node.words[0]]:
            features = [f"{key} {value}" for key, value in annotated.labels[node.id].items()]
            said[node.words[0]] += features or ["a word of its own"]
        elif node.kind in _UNITS:
            name = annotated.categories[node.id] or node.kind
            for number in node.words:
                near = [words[n] for n in node.words if abs(n - number) <= context]
                said[number].append(f"{name} “{' '.join(near)}”" if len(near) > 1 else name)
    for number in compress(range(len(words)), recurs):
        value = _AND.join(sorted(set(said[number]))) or "nothing"
        yield _occurrence(annotated, "word", (number,), value)


def _phrases(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    chains = defaultdict[tuple[int, ...], list[str]](list)
    for node in annotated.graph.nodes:
        if node.kind == "phrase" and 0 < len(node.words) <= _LONGEST_PHRASE:
            chains[node.words].append(node.label)
    for covered, chain in chains.items():
        yield _occurrence(annotated, "phrase", covered, _AND.join(chain))


def _arcs(annotated: AnnotatedSentence, recurs: Sequence[bool]) -> Iterator[Occurrence]:
    """Yield the arcs between nodes' first words, and the near pairs that have none.

    A near pair is quoted with all the words between, so each of those must recur.
    """
    words, arcs = annotated.sentence.words, defaultdict[tuple[int, int], set[str]](set)
    nodes = annotated.graph.nodes
    firsts = {n.id: n.words[0] for n in nodes if n.words and n.kind not in _WITHOUT_ARCS}
    attached = set[int]()
    for edge in annotated.graph.edges:
        above, below = firsts.get(edge.head), firsts.get(edge.dependent)
        if edge.kind != "arc" or above is None or below is None or above == below:
            continue
        attached.update((above, below))
        first, arrow, last = (above, "→", below) if above < below else (below, "←", above)
        if last - first > _NEAR or all(recurs[first : last + 1]):
            arcs[first, last].add(f"{edge.label} {words[first]} {arrow} {words[last]}".strip())
    for first in attached.intersection(compress(range(len(words)), recurs)):
        for last in range(first + 1, first + _NEAR + 1):
            if last in attached and (first, last) not in arcs and all(recurs[first : last + 1]):
                yield _occurrence(annotated, "arc", (first, last), "no arc")
    for pair, said in arcs.items():
        yield _occurrence(annotated, "arc", pair, _AND.join(sorted(said)))


MOST_ROWS = 300

_MOST_TIMES_IF_RARE = 2
_FEWEST_USES = 50
_MOST_RARE_SHARE = 0.05

OBSERVERS: Mapping[str, Observer] = {
    "variation": _variations,
    "combination": _combinations,
    "check": failed_checks,
    "duplicate": _duplicates,
}


class Variants(NamedTuple):
    """The ways in which one subject is annotated, commonest first."""

    counts: Sequence[FactCount]

    @classmethod
    def of(cls, counts: Iterable[FactCount]) -> Self:
        return cls(sorted(counts, key=lambda count: -count.times))

    @property
    def total(self) -> int:
        return sum(count.times for count in self.counts)

    @property
    def contrasted(self) -> list[tuple[FactCount, str]]:
        """Each variant with what sets it apart."""
        values = [count.fact.value for count in self.counts]
        return list(zip(self.counts, _contrasts(values), strict=True))

    @property
    def finished(self) -> list[FactCount]:
        """The finished annotations among a duplicate's variants."""
        return [count for count in self.counts if count.fact.value != UNFINISHED]


class Rarity(NamedTuple):
    """A rare combination of labels. `uses` is how many words, nodes or edges have the subject."""

    rare: FactCount
    uses: int
    usual: FactCount


@dataclass(frozen=True)
class Consistency:
    sentences: int
    finished: int
    variations: Ranking[Variants]
    rarities: Ranking[Rarity]
    checks: Ranking[FactCount]
    duplicates: Ranking[Variants]

    @classmethod
    def of(cls, counts: FactCounts) -> Self:
        sentences = finished = 0
        for count in counts.counts(SENTENCE):
            sentences += count.times
            finished += count.times * (count.fact.value != UNFINISHED)
        varied = map(Variants.of, counts.alternatives("variation", varied=True))
        repeated = (v for v in _variants(counts, "duplicate") if v.total > 1)
        common = (count for count in counts.counts(USE) if count.times >= _FEWEST_USES)
        uses = {count.fact: count.times for count in common}
        rarities = (r for v in _variants(counts, "combination") for r in _rarities(v, uses))
        return cls(
            sentences,
            finished,
            rank(varied, MOST_ROWS, _most_lopsided_first),
            rank(rarities, MOST_ROWS, lambda rarity: rarity.rare.times / rarity.uses),
            rank(counts.counts("check"), MOST_ROWS, _gravest_first),
            rank(repeated, MOST_ROWS, lambda v: (len(v.finished) < 2, -v.total)),
        )


def _variants(counts: FactCounts, kind: str) -> Iterator[Variants]:
    return map(Variants.of, counts.alternatives(kind))


def _rarities(variants: Variants, common: Mapping[Fact, int]) -> list[Rarity]:
    """Find a label's rare combinations, unless it is seldom used or often has new ones."""
    uses = common.get(_use_of(variants.counts[0].fact))
    rare = [count for count in variants.counts if count.times <= _MOST_TIMES_IF_RARE]
    if uses is None or sum(count.times for count in rare) > _MOST_RARE_SHARE * variants.total:
        return []
    return [Rarity(count, uses, variants.counts[0]) for count in rare]


def _most_lopsided_first(variants: Variants) -> tuple[float, int]:
    """Sort key: one against twenty is likelier a slip than ten against eleven."""
    return -variants.counts[0].times / variants.total, -variants.total


def _gravest_first(count: FactCount) -> tuple[bool, int]:
    return count.fact.attribute != "error", -count.times
