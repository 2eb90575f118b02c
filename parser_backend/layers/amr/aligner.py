"""Aligning an AMR's nodes to words by rules and a table, after Flanigan et al. (2014).

Rules match names, dates, numbers and concepts to the words that spell them. A table of
co-occurrences matches associated words, and each remaining node joins a neighbour.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from parser_backend.layers.amr.concept_graph import ConceptGraph, node_numbers, stem
from parser_backend.layers.amr.lexical_cues import (
    CUES,
    FAINT_CUES,
    FUNCTION_WORDS,
    NEGATIVE_PREFIXES,
    PLACES,
    PRONOUNS,
    Associations,
    bundled_associations,
    dates,
    numbers,
    shared_prefix,
    stems,
)
from parser_backend.layers.amr.value import Amr, Reference, Site, Words
from parser_backend.model.semantic.words import (
    ContentSpan,
    ContentWord,
    visible_words,
    without_clitic,
)
from parser_backend.sentence import Sentence

# Nodes that no word spells, and the neighbour whose word says them too.
#
# `teacher` says a `person` as well as `teach-01`, and `unkind` a `-` as well as `kind-01`.


_SAID_WITH = {
    "have-degree-91": (":ARG3", ":ARG2"),
    "have-quant-91": (":ARG3", ":ARG2"),
    "have-org-role-91": (":ARG2", ":ARG3"),
    "have-rel-role-91": (":ARG2", ":ARG3"),
    "rate-entity-91": (":ARG2", ":ARG3", ":ARG4"),
    "ordinal-entity": (":value",),
    "percentage-entity": (":value",),
    "string-entity": (":value",),
    "url-entity": (":value",),
    "date-entity": (":weekday", ":dayperiod", ":season", ":time", ":year", ":month", ":day"),
    "describe-01": (":ARG0",),
    "cite-01": (":ARG2",),
    "relative-position": (":direction", ":quant"),
}
_QUANTITY_ROLES = (":unit", ":scale", ":quant")
_NOMINALS = {"person", "thing", "government-organization", "molecular-physical-entity"}
_DEGREE_ENDINGS = {"more": "er", "most": "est"}


def _usual_hosts(graph: ConceptGraph, node: int) -> Iterator[int]:
    """Yield the neighbours that by AMR's conventions share this node's word, likeliest first."""
    label = graph.nodes[node].label
    children = {role: target for _, role, target in graph.outgoing(node)}
    roles = _QUANTITY_ROLES if label.endswith("-quantity") else _SAID_WITH.get(label, ())
    yield from (children[role] for role in (":name", *roles) if role in children)
    if label == "cause-01":
        yield from (end for end in children.values() if graph.nodes[end].label == "amr-unknown")
    if label in _NOMINALS:
        # What a nominal is named after is written inside it, and so comes after it.
        predicates = [source for source, role, _ in graph.incoming(node) if role.startswith(":ARG")]
        yield from sorted(source for source in predicates if source > node)
    for source, role, _ in graph.incoming(node):
        commanded = label in ("you", "we") and ":mode" in graph.constants(source)
        if role == ":mode" or commanded:
            yield source


def _affix_hosts(graph: ConceptGraph, node: int, keys: dict[int, str]) -> Iterator[int]:
    """The neighbours whose word, given in `keys`, has an affix or a part that says this node."""
    label = graph.nodes[node].label
    near = graph.neighbours(node)
    if label == "ever":
        near += [each for host in near for each in graph.constants(host).values()]
    if label in ("-", *_DEGREE_ENDINGS):
        near += [beyond for each in near if each not in keys for beyond in graph.neighbours(each)]
    for host in near:
        if host in keys and _has_affix(keys[host], stem(graph.nodes[host].label), label):
            yield host


def _has_affix(key: str, concept: str, label: str) -> bool:
    if key == concept:
        return False
    if label == "-":
        prefixed = key.startswith(NEGATIVE_PREFIXES) and not concept.startswith(key[:3])
        return prefixed or key.endswith(("less", "lessly", "n't")) or key in ("cannot", "never")
    if len(label) > 3 and stem(label) in key:
        return True
    if label == "possible-01":
        return key.endswith(("able", "ible", "ably", "ibly"))
    return label in _DEGREE_ENDINGS and (
        key.endswith(_DEGREE_ENDINGS[label]) or key in ("worse", "worst")
    )


# Finding a name in a sentence, however it is tokenised, shortened or made an adjective.


_EXACT, _KNOWN, _ALIKE, _PART = 1.0, 0.9, 0.55, 0.5
_SHORTEST_NAME_PREFIX = 3


class NameFinder:
    def __init__(self, words: Sequence[ContentWord]) -> None:
        self._words = words
        self._letters = [_letters(word.form) for word in words]

    def find(self, parts: Sequence[str]) -> Iterator[tuple[float, ContentSpan]]:
        """Yield the spans that may spell a name, each with a score for its fit.

        >>> forms = ["Dutch", "IL", "-", "6"]
        >>> words = [ContentWord(n, form, False) for n, form in enumerate(forms)]
        >>> max(NameFinder(words).find(['"IL-6"']))
        (1.0, ContentSpan(start=1, stop=4))
        >>> max(NameFinder(words).find(['"Netherlands"']))
        (0.9, ContentSpan(start=0, stop=1))
        """
        spellings = [_letters(part) for part in parts]
        name = "".join(spellings)
        initials = "".join(spelling[:1] for spelling in spellings) if len(parts) > 1 else None
        for start, (word, letters) in enumerate(zip(self._words, self._letters, strict=True)):
            if not letters:
                continue
            alone = ContentSpan(start, start + 1)
            if span := self._spelling(name, start):
                yield _EXACT, span
            elif (word.form in PLACES and _letters(PLACES[word.form].name) == name) or (
                letters == initials and word.form.isupper()
            ):
                yield _KNOWN, alone
            elif len(letters) >= _SHORTEST_NAME_PREFIX and letters in spellings:
                yield _PART, alone
            elif not word.form.islower() and (likeness := _likeness(letters, name)):
                yield _ALIKE * likeness, alone

    def _spelling(self, name: str, start: int) -> ContentSpan | None:
        spelled = ""
        for place in range(start, len(self._letters)):
            spelled += self._letters[place]
            if spelled in (name, f"{name}s"):
                return ContentSpan(start, place + 1)
            if not name.startswith(spelled):
                break
        return None


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))


def _likeness(first: str, second: str) -> float:
    shorter, longer = sorted((first, second), key=len)
    shared = len(shorter) if shorter in longer else shared_prefix(first, second)
    return 0.5 + shared / len(longer) / 2 if shared >= _SHORTEST_NAME_PREFIX else 0.0


# Where in a sentence a node might be said, and how strong the evidence is.


LITERAL, PHRASE, SPELLED, CUED, DERIVED, FAINT = 1.3, 1.1, 1.0, 0.8, 0.6, 0.2
"""Strengths of evidence. The associations of a corpus lie in between."""

_SHORTEST_PREFIX = 4


class WordMatch(NamedTuple):
    strength: float
    span: ContentSpan


class WordMatcher:
    """Finds the spans of a sentence that may evoke a node."""

    def __init__(self, words: Sequence[ContentWord], associations: Associations) -> None:
        self._keys = [word.key for word in words]
        self._names = NameFinder(words)
        self._evoked: dict[str, dict[int, float]] = defaultdict(dict)
        self._places: dict[str, list[int]] = defaultdict(list)
        for place, key in enumerate(self._keys):
            self._places[key].append(place)
            for evoked, strength in _evoked_by(key, associations).items():
                self._evoked[evoked][place] = strength
        self._compounds = _compounds(self._keys)

    def matches(self, graph: ConceptGraph, node: int) -> list[WordMatch]:
        """List the spans that may evoke a node. A name or a date matches with its constants."""
        label = graph.nodes[node].label
        if parts := graph.name_parts(node):
            name = [graph.nodes[part].label for part in parts]
            return [WordMatch(LITERAL * fit, span) for fit, span in self._names.find(name)]
        if label == "date-entity":
            fields = {role: graph.nodes[end].label for role, end in graph.constants(node).items()}
            return [WordMatch(LITERAL, span) for span, found in self._dates if found == fields]
        if label.startswith('"') and label not in CUES:
            return [WordMatch(SPELLED * fit, span) for fit, span in self._names.find([label])]
        return [*self._spelled(stem(label)), *self._cued(label), *self._derived(stem(label))]

    @cached_property
    def _dates(self) -> list[tuple[ContentSpan, dict[str, str]]]:
        return list(dates(self._keys))

    @cached_property
    def _numbers(self) -> list[tuple[ContentSpan, str]]:
        return list(numbers(self._keys))

    def _spelled(self, concept: str) -> Iterator[WordMatch]:
        if concept == "-":
            return
        if concept[:1].isdigit():
            for span, number in self._numbers:
                if number == concept:
                    yield WordMatch(PHRASE if len(span.places) > 1 else SPELLED, span)
        for place, strength in self._evoked.get(concept, {}).items():
            yield WordMatch(strength, ContentSpan(place, place + 1))
        yield from (WordMatch(CUED, span) for span in self._compounds.get(concept, ()))
        first, *rest = concept.split("-")
        for place, strength in self._evoked.get(first, {}).items() if rest else ():
            if stop := self._continues(place + 1, rest):
                yield WordMatch(PHRASE, ContentSpan(place, stop))
            elif len(rest) == 1 and self._keys[place] not in FUNCTION_WORDS:
                yield WordMatch(DERIVED * strength, ContentSpan(place, place + 1))

    def _continues(self, place: int, parts: Sequence[str]) -> int | None:
        """Where these parts end, if the words from `place` on spell them, hyphens aside."""
        for part in parts:
            place += self._keys[place : place + 1] == ["-"]
            if place not in self._evoked.get(part, ()):
                return None
            place += 1
        return place

    def _cued(self, label: str) -> Iterator[WordMatch]:
        for cues, strength in ((CUES, CUED), (FAINT_CUES, FAINT)):
            for phrase in cues.get(label, ()):
                for start in self._places.get(phrase[0], ()):
                    span = ContentSpan(start, start + len(phrase))
                    if tuple(self._keys[start : span.stop]) == phrase:
                        yield WordMatch(PHRASE if len(phrase) > 1 else strength, span)
        if label in ("-", "possible-01"):
            for place, key in enumerate(self._keys):
                if key == "can't" or (label == "-" and key.endswith("n't")):
                    yield WordMatch(CUED - (label == "-") / 100, ContentSpan(place, place + 1))

    def _derived(self, concept: str) -> Iterator[WordMatch]:
        """Words that begin like the concept, perhaps after a prefix: `accusation`, `unkindness`."""
        opening = concept[:_SHORTEST_PREFIX]
        for place, key in enumerate(self._keys if len(opening) == _SHORTEST_PREFIX else ()):
            if opening in key and key not in FUNCTION_WORDS:
                shared = shared_prefix(concept, key[key.index(opening) :])
                if shared >= (len(concept) * 0.5 if key.startswith(opening) else len(concept) - 1):
                    yield WordMatch(
                        DERIVED * (0.5 + shared / len(concept) / 2), ContentSpan(place, place + 1)
                    )


def _compounds(keys: Sequence[str]) -> dict[str, list[ContentSpan]]:
    """Pairs of words by their spelling as one: `some one`, `to - day`."""
    compounds = defaultdict(list)
    for start, key in enumerate(keys[:-1]):
        last = start + 1 + (keys[start + 1] == "-" and start + 2 < len(keys))
        compounds[key + keys[last]].append(ContentSpan(start, last + 1))
    return compounds


def _evoked_by(key: str, associations: Associations) -> dict[str, float]:
    evoked: dict[str, float] = {}
    for prefix in NEGATIVE_PREFIXES:
        if key.startswith(prefix) and len(key) > len(prefix) + 2:
            evoked |= dict.fromkeys(stems(key.removeprefix(prefix)), DERIVED)
    for base in sorted(stems(key), key=len):
        evoked |= associations.get(base, {})
    if pronoun := PRONOUNS.get(without_clitic(key)):
        evoked[pronoun] = SPELLED
    return evoked | dict.fromkeys([key] if key in FUNCTION_WORDS else stems(key), SPELLED)


# Assigning spans to nodes: the strongest evidence first, and in doubt the nearest.


_SECOND_HAND = 0.3
"""How much a neighbour's neighbour counts beside a neighbour."""


class Anchors:
    """Assigns non-overlapping spans to nodes."""

    def __init__(self, graph: ConceptGraph) -> None:
        self._graph = graph
        self.spans: dict[int, ContentSpan] = {}
        self._taken: set[int] = set()

    def is_free(self, span: ContentSpan) -> bool:
        return self._taken.isdisjoint(span.places)

    def place(self, node: int, span: ContentSpan) -> None:
        self.spans[node] = span
        self._taken.update(span.places)

    def choose(self, matches: Mapping[int, Sequence[WordMatch]]) -> None:
        """Give spans to as many of these nodes as possible, strongest evidence first."""
        strengths = {match.strength for found in matches.values() for match in found}
        for strength in sorted(strengths, reverse=True):
            options = {
                node: spans
                for node, found in matches.items()
                if node not in self.spans
                and (spans := [span for each, span in found if each == strength])
            }
            # Nodes with one option go first, and then guide those with several.
            for node in sorted(options, key=lambda node: len(options[node])):
                self._settle(node, options[node])
        self._reconsider(matches)

    def distance_to_neighbours(self, node: int, span: ContentSpan) -> float:
        """How far a span lies from the words of the neighbouring nodes."""
        total = 0.0
        for neighbour in self._graph.neighbours(node):
            known = neighbour in self.spans
            total += self._gap(neighbour, span)
            beyond = (each for each in self._graph.neighbours(neighbour) if each != node)
            total += sum(self._gap(each, span) for each in beyond) * (_SECOND_HAND if known else 1)
        return total

    def _gap(self, node: int, span: ContentSpan) -> float:
        other = self.spans.get(node)
        return abs(other.start - span.start) ** 0.7 if other else 0.0

    def _settle(self, node: int, options: Sequence[ContentSpan]) -> None:
        if free := [span for span in options if self.is_free(span)]:
            label = self._graph.nodes[node].label
            # Later mentions of a pronoun refer back to the first.
            first = label in PRONOUNS and len(self._graph.incoming(node)) > 1
            nearest = first or len(free) == 1
            self.place(
                node,
                free[0]
                if nearest
                else min(free, key=lambda s: self.distance_to_neighbours(node, s)),
            )

    def _reconsider(self, matches: Mapping[int, Sequence[WordMatch]]) -> None:
        """Move and swap spans, since early choices were made before the neighbours had theirs."""
        rivals = {}
        for node, found in matches.items():
            if node in self.spans and len(found) > 1:
                least = max(each for each, span in found if span == self.spans[node])
                rivals[node] = [span for each, span in found if each >= least]
        for node, options in rivals.items():
            self._taken.difference_update(self.spans.pop(node).places)
            self._settle(node, options)
        for first, second in combinations(rivals, 2):
            if self.spans[first] in rivals[second] and self.spans[second] in rivals[first]:
                before = self._strain(first, second)
                self._swap(first, second)
                if self._strain(first, second) >= before:
                    self._swap(first, second)

    def _strain(self, *nodes: int) -> float:
        return sum(self.distance_to_neighbours(node, self.spans[node]) for node in nodes)

    def _swap(self, first: int, second: int) -> None:
        self.spans[first], self.spans[second] = self.spans[second], self.spans[first]


# The passes that give every node of an AMR its words.


_CONVINCING = 0.45
"""Weaker evidence than this yields to the rules for nodes that share a word."""

_REACH = 4
_CLAUSAL = ("and", "or", "multi-sentence", "amr-unknown")
"""These are said by marks that may stand a whole clause away from any neighbour."""


class Alignment(NamedTuple):
    """A span and the nodes that it evokes, of which the first is the one that it spells."""

    span: ContentSpan
    nodes: tuple[int, ...]


class Aligner:
    """Aligns one graph with one sentence.

    >>> graph = ConceptGraph.read("(s / sing-01 :ARG0 (p / person :ARG0-of (t / teach-01)))")
    >>> words = [ContentWord(n, form, False) for n, form in enumerate(["Our", "teacher", "sings"])]
    >>> for span, nodes in Aligner(graph, words, {}).align():
    ...     print(words[span.start].form, [graph.nodes[node].label for node in nodes])
    teacher ['teach-01', 'person']
    sings ['sing-01']
    """

    def __init__(
        self, graph: ConceptGraph, words: Sequence[ContentWord], associations: Associations
    ) -> None:
        self._graph = graph
        self._words = words
        self._anchors = Anchors(graph)
        self._hosts: dict[int, int] = {}
        """For a node that shares a word, the node that is anchored there."""
        matcher = WordMatcher(words, associations)
        self._matches = {node: matcher.matches(graph, node) for node in range(len(graph.nodes))}

    def keep(self, node: int, places: Sequence[int]) -> None:
        """Fix a node's alignment in advance, if `places` is not empty."""
        if places:
            self._anchors.place(node, ContentSpan(min(places), max(places) + 1))
            self._matches[node] = []

    def align(self, *, guess: bool = True) -> list[Alignment]:
        """Return the alignments in sentence order.

        With `guess`, a node without evidence joins a neighbour.
        """
        graph = self._graph
        parts = {part for node in self._matches for part in graph.name_parts(node)}
        self._anchor(LITERAL, parts)
        self._attach(self._literal_hosts)
        # The type of a name goes with the name, even where a word nearby spells it.
        self._attach(self._name_hosts)
        self._anchor(_CONVINCING, parts | self._negated_by_affix())
        self._attach(self._literal_hosts)
        self._attach(lambda node: _affix_hosts(graph, node, self._keys()))
        self._attach(lambda node: _usual_hosts(graph, node))
        self._keep_only_near_matches()
        self._anchor(FAINT, parts)
        self._attach(self._literal_hosts)
        self._attach(lambda node: _usual_hosts(graph, node))
        if guess:
            self._attach(self._any_hosts)
        members = {node: [node] for node in self._anchors.spans}
        for node, host in self._hosts.items():
            members[host].append(node)
        return sorted(Alignment(self._anchors.spans[n], tuple(members[n])) for n in members)

    def _unaligned(self) -> list[int]:
        anchored = self._anchors.spans
        return [node for node in self._matches if node not in anchored and node not in self._hosts]

    def _anchor(self, weakest: float, passed_over: set[int]) -> None:
        matches: dict[int, list[WordMatch]] = {
            node: [match for match in self._matches[node] if match.strength >= weakest]
            for node in self._unaligned()
            if node not in passed_over
        }
        self._anchors.choose(matches)

    def _keep_only_near_matches(self) -> None:
        """Faint evidence counts only close to the words of a neighbour."""
        for node in self._unaligned():
            anchors = (self._hosts.get(each, each) for each in self._graph.neighbours(node))
            spans = [self._anchors.spans[each] for each in anchors if each in self._anchors.spans]
            reach = len(self._words) if self._graph.nodes[node].label in _CLAUSAL else _REACH
            self._matches[node] = [
                match
                for match in self._matches[node]
                if any(abs(match.span.start - span.start) <= reach for span in spans)
            ]

    def _attach(self, hosts_of: Callable[[int], Iterable[int]]) -> None:
        """Give each unaligned node the span of its first aligned host, until nothing changes."""
        waiting = self._unaligned()
        while waiting:
            for node in reversed(waiting):
                anchors = (self._hosts.get(host, host) for host in hosts_of(node))
                anchor = next((each for each in anchors if each in self._anchors.spans), None)
                if anchor is not None:
                    self._hosts[node] = anchor
            left = self._unaligned()
            waiting = left if len(left) < len(waiting) else []

    def _keys(self) -> dict[int, str]:
        return {node: self._words[span.start].key for node, span in self._anchors.spans.items()}

    def _negated_by_affix(self) -> set[int]:
        """Each `-` that a word like `unkind` may say, and that should not take another's `not`."""
        graph = self._graph
        negations = [node for node in self._unaligned() if graph.nodes[node].label == "-"]
        keys = {
            host: self._words[max(self._matches[host]).span.start].key
            for node in negations
            for host in graph.neighbours(node)
            if self._matches[host]
        }
        return {node for node in negations if list(_affix_hosts(graph, node, keys))}

    def _literal_hosts(self, node: int) -> Iterable[int]:
        if self._graph.nodes[node].constant:
            for host in self._graph.neighbours(node):
                is_date = self._graph.nodes[host].label == "date-entity"
                if node in self._graph.name_parts(host) or (is_date and host not in self._hosts):
                    yield host

    def _name_hosts(self, node: int) -> Iterable[int]:
        return (target for _, role, target in self._graph.outgoing(node) if role == ":name")

    def _any_hosts(self, node: int) -> Iterable[int]:
        """List a node's neighbours, its children before its parent."""
        return sorted(self._graph.neighbours(node), key=lambda other: other < node)


def align(value: Amr, sentence: Sentence) -> Amr:
    """Align each concept and constant that has no words. Existing alignments are kept.

    >>> from parser_backend.layers.amr import notation
    >>> value = notation.read("(s / swim-01 :polarity - :ARG0 (c / cat))").require()
    >>> sentence = Sentence.from_forms(["Cats", "do", "n't", "swim"])
    >>> notation.write(align(value, sentence), one_line=True)
    '(s / swim-01~e.3 :polarity -~e.2 :ARG0 (c / cat~e.0))'
    """
    numbers, words = node_numbers(value), visible_words(sentence)
    aligner = Aligner(ConceptGraph.of(value), words, bundled_associations())
    places = {word.number: place for place, word in enumerate(words)}
    for path, target, *_ in value.sites:
        if path in numbers and not isinstance(target, Reference):
            aligner.keep(numbers[path], [places[word] for word in target.words if word in places])
    found = {
        node: tuple(words[place].number for place in span.places)
        for span, nodes in aligner.align()
        for node in nodes
    }

    def words_of(site: Site) -> Words:
        if site.target.words or isinstance(site.target, Reference):
            return site.target.words
        return found.get(numbers.get(site.path, -1), ())

    return value.realigned(words_of, lambda site: site.role_words)
