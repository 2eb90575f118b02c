"""The aligner's table: from PropBank's word families, and from what the rules leave unaligned."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from parser_backend.layers.amr.aligner import FAINT, Aligner
from parser_backend.layers.amr.concept_graph import ConceptGraph, stem
from parser_backend.layers.amr.lexical_cues import FUNCTION_WORDS, Associations, stems
from parser_backend.model.semantic.words import ContentWord
from parser_backend.training.amr.propbank import Roleset

_INFLECTED, _RELATED = 0.9, 0.7
_LEAST_COUNT = 2
_LEAST_SHARE = 0.25


def learn_associations(
    sembank: Sequence[tuple[ConceptGraph, Sequence[ContentWord]]],
    rolesets: Iterable[Roleset],
    lemmas: Iterable[tuple[str, str]],
    known: Associations | None = None,
) -> Associations:
    """`lemmas` pairs word forms with their lemmas, and teaches the irregular ones."""
    table: dict[str, dict[str, float]] = defaultdict(dict)
    table.update((key, dict(strengths)) for key, strengths in (known or {}).items())

    def associate(key: str, concept: str, strength: float) -> None:
        if key.isalpha() and key not in FUNCTION_WORDS and concept not in stems(key):
            table[key][concept] = max(strength, table[key].get(concept, 0.0))

    for roleset in rolesets:
        family = [lemma for lemma, _ in (*roleset.aliases, *roleset.participants)]
        for key in [*family, *roleset.forms]:
            associate(key, stem(roleset.concept), _RELATED)
    for form, lemma in lemmas:
        associate(form.lower(), lemma.lower(), _INFLECTED)
    for (key, concept), share in _left_over_together(sembank, table).items():
        associate(key, concept, round(FAINT + share / 3, 2))
    return dict(table)


def _left_over_together(
    sembank: Sequence[tuple[ConceptGraph, Sequence[ContentWord]]], table: Associations
) -> dict[tuple[str, str], float]:
    """For a word, the concept most regularly left unaligned with it, and how regularly (0 to 1)."""
    spare_words: Counter[str] = Counter()
    spare_concepts: Counter[str] = Counter()
    together: Counter[tuple[str, str]] = Counter()
    for graph, words in sembank:
        evocations = Aligner(graph, words, table).align(guess=False)
        nodes = {node for evocation in evocations for node in evocation.nodes}
        places = {place for evocation in evocations for place in evocation.span.places}
        keys = {word.key for place, word in enumerate(words) if place not in places}
        concepts = {stem(node.label) for n, node in enumerate(graph.nodes) if n not in nodes}
        spare_words.update(keys)
        spare_concepts.update(concepts)
        together.update((key, concept) for key in keys for concept in concepts)
    shares = {
        (key, concept): 2 * count / (spare_words[key] + spare_concepts[concept] + 2)
        for (key, concept), count in together.items()
        if count >= _LEAST_COUNT and not concept.isdigit()
    }
    best = dict(sorted(shares, key=lambda pair: (shares[pair], pair)))
    return {pair: shares[pair] for pair in best.items() if shares[pair] >= _LEAST_SHARE}
