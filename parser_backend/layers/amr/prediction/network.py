"""The AMR heads on one sentence, and the arrays that they take."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.layers.amr.concept_graph import ConceptGraph, stem
from parser_backend.layers.amr.lexical_cues import AMR, stems
from parser_backend.layers.amr.prediction.candidates import ConceptCandidate, ConceptEvidence
from parser_backend.layers.amr.prediction.constructions import appositions, coordinations
from parser_backend.layers.amr.prediction.first_pass import (
    CONTINUED,
    FirstPass,
    core_label,
    rare_label,
    shell_label,
)
from parser_backend.layers.amr.prediction.lexicon import (
    KINDS,
    NOTHING,
    AmrLexicon,
    Core,
    general_role,
    read_lexicon,
)
from parser_backend.layers.amr.value import is_number, is_roleset
from parser_backend.model.guesses import Odds
from parser_backend.model.lockstep import batched, joined_inputs, parted, similar_sizes, starts_of
from parser_backend.model.network import Scores
from parser_backend.model.semantic.heads import (
    Arrays,
    LayerHeads,
    WordLabels,
    WordVectors,
    as_batch,
    numbers_of,
    pair_inputs,
)
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.sentence import Sentence

# Candidates and nodes as the arrays that the network takes. Training shares this.


_CORE_ROLES = tuple(f":ARG{number}" for number in range(5))
_FUNCTIONS = ("PAG", "PPT", "GOL", "CAU", "PRD", "DIR", "LOC")
_OF_LABEL, _PER_ROLE = 4, 3 + len(_FUNCTIONS)
TRAITS = _OF_LABEL + len(_CORE_ROLES) * _PER_ROLE

_CLASSES = ("PER", "ORG", "LOC")
_TAGS = [f"{place}-{name}" for place in "BI" for name in _CLASSES]
_COMMON_ROLES = (":ARG0", ":ARG1", ":ARG2", ":op", ":mod")
_SHELLS_PER_WORD, _ROLES_PER_PAIR = 5, 3
CANDIDATE_ODDS = 7 + len(_CLASSES)
PAIR_ODDS = 6 + len(_COMMON_ROLES)
"""How many probabilities the first pass and the syntax give for a candidate, and for a pair."""

_KINDS = {kind: number for number, kind in enumerate(KINDS)}


class InputNode(NamedTuple):
    """A node that can take relations, the word that it hangs on, and the fragment that it is in."""

    word: int
    fragment: ConceptGraph
    node: int


class Given(NamedTuple):
    """What a person has decided, among nodes that are known by their rows."""

    relations: Sequence[tuple[int, str, int]] = ()
    parents: Sequence[tuple[int, int]] = ()
    """Each a child and its parent. The top is its own parent."""


class AmrInputs:
    """Encodes candidates and nodes as the network's input arrays."""

    def __init__(self, lexicon: AmrLexicon, word_labels: WordLabels, vectors: WordVectors) -> None:
        self._lexicon = lexicon
        self._word_labels = word_labels
        self._vectors = vectors
        self._roles = lexicon.labels.role_numbers
        self._shells = {shell_label(shell): n for n, shell in enumerate(lexicon.labels.shells)}
        self._traits = lru_cache(maxsize=20_000)(self._traits_of)

    def candidates(
        self, syntax: Syntax, first: FirstPass, candidates: Sequence[ConceptCandidate]
    ) -> Arrays:
        evidence = np.zeros((len(candidates), len(ConceptEvidence)), dtype=np.float32)
        rows = np.arange(len(candidates)).repeat([len(each.evidence) for each in candidates])
        columns = [column for each in candidates for column in each.evidence]
        values = [value for each in candidates for value in each.evidence.values()]
        evidence[rows, np.fromiter(columns, np.intp)] = np.fromiter(values, np.float32)
        spans, cores = [each.span for each in candidates], [each.core for each in candidates]
        heads = list(map(syntax.head_of, spans))
        places = [(start, head, stop - 1) for (start, stop), head in zip(spans, heads, strict=True)]
        texts = ["" if kind in ("name", "date") else text for kind, text in cores]
        shells, shell_odds = _likeliest(first.shells, self._shells, _SHELLS_PER_WORD)
        return {
            "places": np.array(places, dtype=np.int64),
            "kinds": np.array([_KINDS[kind] for kind, _ in cores], dtype=np.int64),
            "concepts": numbers_of(texts, self._lexicon.labels.concepts),
            "traits": np.array([self._traits(text) for text in texts]),
            "evidence": evidence,
            "usual_shells": np.array([each.shell for each in candidates], dtype=np.int64),
            "odds": _candidate_odds(syntax, first, candidates, heads),
            "likely_shells": shells[heads],
            "shell_odds": shell_odds[heads],
        }

    def vertices(self, syntax: Syntax, first: FirstPass, vertices: Sequence[InputNode]) -> Arrays:
        words = np.array([vertex.word for vertex in vertices], dtype=np.int64)
        labels = [fragment.nodes[node].label for _, fragment, node in vertices]
        held = np.zeros((len(vertices), 2, len(self._roles) + 1), dtype=np.float32)
        for row, (_, fragment, node) in enumerate(vertices):
            for source, role, target in fragment.relations:
                if node in (source, target):
                    held[row, int(node != source), self._roles.get(general_role(role), -1)] = 1
        return {
            "words": words,
            "concepts": numbers_of(labels, self._lexicon.labels.concepts),
            "meanings": self._vectors.of(list(map(_spelling, labels))),
            "traits": np.array([self._traits(label) for label in labels]),
            "held": held.reshape(len(vertices), -1),
            **pair_inputs(syntax, self._word_labels, words),
            "present": np.ones(len(vertices), dtype=np.float32),
            **self._pairs(syntax, first, words),
        }

    def given(self, size: int, given: Given) -> Arrays:
        """Encode what is decided of the pairs of `size` nodes. Roles count from 1."""
        roles, parents = np.zeros((2, size, size), dtype=np.int64)
        for source, role, target in given.relations:
            roles[source, target] = 1 + self._roles.get(general_role(role), -1)
        for child, parent in given.parents:
            parents[child, parent] = 1
        return {"given_roles": roles, "given_parents": parents}

    def _pairs(self, syntax: Syntax, first: FirstPass, words: NDArray[np.int64]) -> Arrays:
        """Encode what the first pass and the syntax say of each pair of these words."""
        size = len(syntax.words)
        odds = np.zeros((size, size, PAIR_ODDS), dtype=np.float32)
        odds[..., 0], odds[..., 1] = first.arcs, first.parents
        np.fill_diagonal(odds[..., 2], 1)
        for coordinator, conjuncts in coordinations(syntax):
            odds[coordinator, conjuncts, 3] = 1
            odds[np.array(conjuncts)[:, None], conjuncts, 4] = 1
        for one, other in appositions(syntax):
            odds[one, other, 5] = 1
        listed = np.zeros((size, size), dtype=np.intp)
        for number, pair in enumerate(first.roles, 1):
            listed[pair] = number
        among = words[:, None], words
        rows = [{}, *first.roles.values()]
        odds[..., -len(_COMMON_ROLES) :] = (
            _table(rows, _COMMON_ROLES)[listed] * first.arcs[..., None]
        )
        roles, role_odds = _likeliest(rows, self._roles, _ROLES_PER_PAIR)
        listed = listed[among]
        return {"odds": odds[among], "likely_roles": roles[listed], "role_odds": role_odds[listed]}

    def _traits_of(self, label: str) -> NDArray[np.float32]:
        """Encode a label's kind, and what PropBank says of its roles, as features."""
        arguments = self._lexicon.arguments.get(label, {})
        values: list[float] = [is_roleset(label), bool(arguments), is_number(label), '"' in label]
        for role in _CORE_ROLES:
            if argument := arguments.get(role):
                values += [1, argument.filled / 100, argument.leading / 100]
                values += [argument.function == function for function in _FUNCTIONS]
            else:
                values += [0] * _PER_ROLE
        return np.array(values, dtype=np.float32)


@lru_cache(maxsize=20_000)
def _spelling(label: str) -> str:
    return stem(label).replace("-", " ")


@lru_cache(maxsize=20_000)
def _labels_of(core: Core, key: str, lemma: str) -> tuple[str, str, str]:
    """Give the first pass's labels for a core: its own, under another lemma, and if it is rare."""
    label = core_label(core, lemma)
    if core.kind != "concept":
        return label, "", ""
    base = stem(core.text)
    return label, core_label(core, base) if base in stems(key) else "", rare_label(label)


def _table(rows: Sequence[Odds], labels: Sequence[str]) -> Floats:
    """Give the probabilities of these labels, by row and label."""
    values = [row.get(label, 0.0) for row in rows for label in labels]
    return np.array(values, dtype=np.float64).reshape(len(rows), len(labels))


def _likeliest(
    rows: Sequence[Odds], numbers: Mapping[str, int], count: int
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """Give the numbers and the probabilities of each row's likeliest labels, padded with zeros."""
    found: list[float] = []
    padding = [0.0] * 2 * count
    for odds in rows:
        known = [(p, numbers[label]) for label, p in odds.items() if label in numbers]
        known.sort(reverse=True)
        for pair in known[:count]:
            found += pair
        found += padding[2 * len(known) :]
    pairs = np.array(found, dtype=np.float32).reshape(len(rows), count, 2)
    return pairs[..., 1].astype(np.int64), pairs[..., 0]


def _candidate_odds(
    syntax: Syntax, first: FirstPass, candidates: Sequence[ConceptCandidate], heads: Sequence[int]
) -> NDArray[np.float32]:
    """Give the first pass's probability of each candidate's core, extent, roleset and class."""
    odds = np.zeros((len(candidates), CANDIDATE_ODDS), dtype=np.float32)
    if not any(first.cores):
        return odds
    tags = _table([*first.entities, {}], _TAGS)
    classes = tags[:, : len(_CLASSES)] + tags[:, len(_CLASSES) :]
    named, inside = classes.sum(axis=1).tolist(), tags[:, len(_CLASSES) :].sum(axis=1).tolist()
    keys = syntax.keys
    values: list[float] = []
    for candidate, head in zip(candidates, heads, strict=True):
        (start, stop), core, cores = candidate.span, candidate.core, first.cores[head]
        label, other, rare = _labels_of(core, keys[head], syntax.lemmas[head])
        continued, least = 0.0, named[start]
        if stop - start > 1:
            others = (word for word in range(start, stop) if word != head)
            continued = min(first.cores[word].get(CONTINUED + core.kind, 0) for word in others)
            least = min(named[start:stop])
        own, roleset = (
            cores.get(label) or cores.get(other, 0),
            first.rolesets[start].get(core.text, 0),
        )
        values += own, cores.get(rare, 0), continued, roleset, least, inside[start], inside[stop]
    odds[:, : -len(_CLASSES)] = np.fromiter(values, np.float32).reshape(len(candidates), -1)
    odds[:, -len(_CLASSES) :] = classes[heads]
    return odds


CONCEPTS, RELATIONS = "concepts", "relations"
"""The names of the heads."""


class RelationScores(NamedTuple):
    roles: Floats
    """By source, target and role: the log odds against there being no relation."""
    parents: Floats
    """By child and parent: the probability. The top is its own parent."""


class AmrNetwork:
    """Runs the concept and relation heads on one sentence."""

    def __init__(self, heads: LayerHeads, syntax: Syntax, first: FirstPass) -> None:
        self.syntax, self.first = syntax, first
        self.lexicon = heads.load(read_lexicon)
        self._heads = heads
        self._inputs = _inputs_of(heads)
        self._context = heads.context(syntax)

    @classmethod
    def of(cls, scores: Scores, sentence: Sentence) -> "AmrNetwork":
        """Get the network for a sentence that has visible words, once for all its edits."""

        def build() -> AmrNetwork:
            syntax = scores.syntax(sentence)
            first = FirstPass.of(scores.foundation(sentence), syntax)
            return cls(scores.layer_heads(AMR), syntax, first)

        return scores.shared(cls.__name__, build)

    def concepts(self, found: Sequence[ConceptCandidate]) -> tuple[Floats, Mapping[int, Floats]]:
        """Score each candidate, and each shell for the candidates that evoke something."""
        wanted = [number for number, each in enumerate(found) if each.core != NOTHING] or [0]
        arrays = self._inputs.candidates(self.syntax, self.first, found)
        inputs = {"context": self._context, **arrays, "wanted": np.array(wanted, dtype=np.int64)}
        cores, shells = batched(_score_concepts, inputs, self._heads)
        heat = self.lexicon.temperatures
        rows = shells.astype(np.float64) / heat.shells
        return cores.astype(np.float64) / heat.cores, dict(zip(wanted, rows, strict=True))

    def relations(
        self, vertices: Sequence[InputNode], given: Given | None = None
    ) -> RelationScores:
        """Score the relations among nodes, in the light of those that are `given`."""
        arrays = self._inputs.vertices(self.syntax, self.first, vertices)
        inputs = {"context": self._context, **arrays}
        inputs |= self._inputs.given(len(vertices), given or Given())
        roles, parents = batched(_score_relations, as_batch(inputs), self._heads)
        heat = self.lexicon.temperatures
        probabilities = np.exp(log_softmax(parents.astype(np.float64) / heat.parents))
        return RelationScores(roles.astype(np.float64) / heat.roles, probabilities)


_Outputs = tuple[NDArray[np.float32], NDArray[np.float32]]
_PAIRS_AT_ONCE, _MOST_PADDING = 2000, 1.4


def _score_concepts(heads: LayerHeads, requests: Sequence[Arrays]) -> list[_Outputs]:
    """The sentences are read as one, since a candidate sees only the words at its places."""
    words, found, wanted = ([len(x[n]) for x in requests] for n in ("context", "places", "wanted"))
    inputs = joined_inputs(requests)
    inputs["places"] = inputs["places"] + starts_of(words).repeat(found)[:, None]
    inputs["wanted"] = inputs["wanted"] + starts_of(found).repeat(wanted)
    cores, shells = heads.run(CONCEPTS, inputs)
    return list(zip(parted(cores, found), parted(shells, wanted), strict=True))


def _score_relations(heads: LayerHeads, requests: Sequence[Arrays]) -> list[_Outputs]:
    sizes, found = [each["present"].size for each in requests], {}
    for group in similar_sizes([size**2 for size in sizes], _PAIRS_AT_ONCE, _MOST_PADDING):
        roles, parents = heads.run(RELATIONS, joined_inputs([requests[n] for n in group]))
        for row, number in enumerate(group):
            own = row, slice(sizes[number]), slice(sizes[number])
            found[number] = roles[own], parents[own]
    return [found[number] for number in range(len(requests))]


@lru_cache(maxsize=1)
def _inputs_of(heads: LayerHeads) -> AmrInputs:
    """Build the input encoder once for all sentences, since it caches features."""
    return AmrInputs(heads.load(read_lexicon), heads.labels, heads.vectors)
