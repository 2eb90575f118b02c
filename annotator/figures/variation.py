"""What an annotation says of each word, phrase and pair of words, to be compared across sentences.

This is Dickinson and Meurers's method of variation n-grams: the same words among the same
neighbours are likely to deserve the same annotation.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from annotator.figures.facts import Fact, Sighting, Specimen, category

_NEAR = 3
_LONGEST_PHRASE = 6
_OPEN, _CLOSE = "⟦", "⟧"
_AND = " · "
_UNITS = {"multiword", "group", "frame", "concept"}
_WITHOUT_ARCS = {"phrase", "fudge", "coordination"}


def variations(specimen: Specimen) -> Iterator[Sighting]:
    if specimen.value is not None:
        yield from (*_words(specimen), *_phrases(specimen), *_arcs(specimen))


def pieces_of(subject: str) -> list[tuple[str, bool]]:
    """Its words, each with whether it is more than context.

    >>> pieces_of("a ⟦red⟧ kite")
    [('a', False), ('red', True), ('kite', False)]
    """
    return [
        (word[1:-1], True) if word[:1] + word[-1:] == _OPEN + _CLOSE else (word, False)
        for word in subject.split(" ")
    ]


def contrasts(values: Sequence[str]) -> list[str]:
    """Each of a subject's values, less what they all say.

    >>> contrasts(["lemma saw · upos NOUN", "lemma saw · upos VERB", "lemma saw"])
    ['upos NOUN', 'upos VERB', 'lemma saw']
    """
    parts = [value.split(_AND) for value in values]
    shared = set(parts[0]).intersection(*parts)
    return [_AND.join([part for part in own if part not in shared] or own) for own in parts]


def _sighting(specimen: Specimen, attribute: str, nucleus: Sequence[int], value: str) -> Sighting:
    """The words between two that are far apart are left out."""
    words, context = specimen.sentence.words, specimen.survey.context
    first, last = nucleus[0], nucleus[-1]
    before, after = words[max(0, first - context) : first], words[last + 1 : last + 1 + context]
    if len(nucleus) == 2 and last - first > _NEAR:
        inside = [_OPEN + words[first] + _CLOSE, "…", _OPEN + words[last] + _CLOSE]
    else:
        inside = [
            _OPEN + words[n] + _CLOSE if n in nucleus else words[n] for n in range(first, last + 1)
        ]
    subject = " ".join((*before, *inside, *after))
    return Sighting(Fact("variation", attribute, subject, value), nucleus)


def _words(specimen: Specimen) -> Iterator[Sighting]:
    """Each word's labels, and what it is part of, as far as that lies within the context."""
    words, context = specimen.sentence.words, specimen.survey.context
    said = defaultdict[int, list[str]](list)
    for node in specimen.graph.nodes:
        if node.kind == "word":
            features = [f"{key} {value}" for key, value in specimen.labels[node.id].items()]
            said[node.words[0]] += features or ["a word of its own"]
        elif node.kind in _UNITS:
            name = category(node) or node.kind
            for number in node.words:
                near = [words[n] for n in node.words if abs(n - number) <= context]
                said[number].append(f"{name} “{' '.join(near)}”" if len(near) > 1 else name)
    for number in range(len(words)):
        value = _AND.join(sorted(set(said[number]))) or "nothing"
        yield _sighting(specimen, "word", (number,), value)


def _phrases(specimen: Specimen) -> Iterator[Sighting]:
    chains = defaultdict[tuple[int, ...], list[str]](list)
    for node in specimen.graph.nodes:
        if node.kind == "phrase" and 0 < len(node.words) <= _LONGEST_PHRASE:
            chains[node.words].append(node.label)
    for covered, chain in chains.items():
        yield _sighting(specimen, "phrase", covered, _AND.join(chain))


def _arcs(specimen: Specimen) -> Iterator[Sighting]:
    """Between the first words of their nodes. That two near words have none is also compared."""
    words, arcs = specimen.sentence.words, defaultdict[tuple[int, int], set[str]](set)
    for edge in specimen.graph.edges:
        head, dependent = ends = specimen.ends(edge)
        if edge.kind == "arc" and all(n.words and n.kind not in _WITHOUT_ARCS for n in ends):
            above, below = head.words[0], dependent.words[0]
            if above != below:
                first, last = sorted((above, below))
                arrow = "→" if above < below else "←"
                arcs[first, last].add(f"{edge.label} {words[first]} {arrow} {words[last]}".strip())
    attached = {number for pair in arcs for number in pair}
    for first in sorted(attached):
        for last in range(first + 1, first + _NEAR + 1):
            if last in attached and (first, last) not in arcs:
                yield _sighting(specimen, "arc", (first, last), "no arc")
    for pair, said in arcs.items():
        yield _sighting(specimen, "arc", pair, _AND.join(sorted(said)))
