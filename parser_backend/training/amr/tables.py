"""The parser's lexicon and the editor's inventory, counted from aligned sentences."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import networkx as nx

from parser_backend.layers.amr.prediction.candidates import LONGEST_PHRASE
from parser_backend.layers.amr.prediction.counts import ConceptCounts, Counts
from parser_backend.layers.amr.prediction.lexicon import (
    COREFERENCE,
    NOTHING,
    WEEKDAY,
    AmrLabels,
    AmrLexicon,
    Argument,
    ConceptUsage,
    Core,
    RolesetSense,
    Shell,
    entity,
    general_role,
    nominal,
)
from parser_backend.layers.amr.roles import is_standard, numbering
from parser_backend.layers.amr.value import Amr
from parser_backend.model.semantic.heads import UNKNOWN
from parser_backend.training.amr.entities import TYPES
from parser_backend.training.amr.propbank import Roleset
from parser_backend.training.amr.readings import Reading
from parser_backend.training.semantic.labels import common, numbered

_LEAST_CONCEPTS, _LEAST_ROLES, _LEAST_SHELLS = 4, 4, 2
_LEAST_SHARE = 0.004
_PLAIN_SHELLS = (Shell("concept"), Shell("constant"), Shell("date"), WEEKDAY)
_NAME_SHELLS = tuple(map(entity, ["country", "state", "continent", *TYPES]))

_Seen = defaultdict[str, defaultdict[Core, Counter[int]]]


def collect_labels(readings: Sequence[Reading]) -> AmrLabels:
    """The labels that are common enough to learn something about."""
    graphs = [reading.graph for reading in readings]
    roles = (general_role(role) for graph in graphs for _, role, _ in graph.relations)
    usable = usable_shells(readings, _LEAST_SHELLS)
    return AmrLabels(
        numbered((node.label for graph in graphs for node in graph.nodes), _LEAST_CONCEPTS),
        sorted({":mod", *filter(_is_learnable, common(roles, _LEAST_ROLES))}),
        list(dict.fromkeys([Shell("nothing"), *_PLAIN_SHELLS, *_NAME_SHELLS, *usable])),
    )


def usable_shells(readings: Sequence[Reading], least: int) -> list[Shell]:
    shells = (piece.shell for reading in readings for piece in reading.pieces)
    return list(filter(_is_connected, filter(_is_sound, common(shells, least))))


def propbank_lexicon(
    labels: AmrLabels, rolesets: Sequence[Roleset], attested: Mapping[str, int]
) -> AmrLexicon:
    """A lexicon that knows no sembank yet. `attested` counts rolesets in running text."""
    senses: dict[str, dict[str, RolesetSense]] = defaultdict(dict)
    for roleset in rolesets:
        concept, times = roleset.concept, attested.get(roleset.concept, 0) + len(roleset.forms)
        for lemma, role in roleset.participants:
            shell = labels.shell_number(nominal("person" if role == ":ARG0" else "thing", role))
            senses[lemma][concept] = RolesetSense(concept, "n", times, shell)
        for lemma, _ in roleset.aliases:
            letters = "".join(letter for alias, letter in roleset.aliases if alias == lemma)
            senses[lemma.replace("-", " ")][concept] = RolesetSense(
                concept, letters, times, UNKNOWN
            )
    ranked = {
        lemma: sorted(found.values(), key=lambda sense: (-sense.times, sense.concept))
        for lemma, found in senses.items()
    }
    arguments = {roleset.concept: _arguments(roleset) for roleset in rolesets}
    return AmrLexicon(labels, {}, {}, {}, ranked, arguments)


def with_usages(lexicon: AmrLexicon, readings: Sequence[Reading]) -> AmrLexicon:
    """`lexicon` with what the words of these sentences evoke."""
    phrases: _Seen = defaultdict(lambda: defaultdict(Counter))
    lemmas: _Seen = defaultdict(lambda: defaultdict(Counter))
    for reading in readings:
        syntax = reading.syntax
        for (start, stop), _, core, shell in reading.pieces:
            number = lexicon.labels.shell_number(shell)
            phrases[" ".join(syntax.keys[start:stop])][core][number] += 1
            if stop - start == 1:
                lemmas[syntax.lemmas[start]][core][number] += 1
    for reading in (each for each in readings if each.certain is None):
        _count_silences(reading, phrases, lemmas)
    concepts = Counter(piece.core.text for reading in readings for piece in reading.pieces)
    return replace(lexicon, phrases=_usages(phrases), lemmas=_usages(lemmas), concepts=concepts)


def collect_inventory(values: Sequence[Amr], readings: Sequence[Reading]) -> ConceptCounts:
    sites = [site for value in values for site in value.sites]
    roles: dict[str, Counter[str]] = defaultdict(Counter)
    for site in sites:
        if site.head:
            roles[site.head.concept][site.role] += 1
    evoked: dict[str, Counter[str]] = defaultdict(Counter)
    for reading in readings:
        for span, _, core, _ in reading.pieces:
            if core.kind == "concept":
                evoked[reading.syntax.keys[span.start]][core.text] += 1
    return ConceptCounts(
        _ranked(Counter(node.concept for value in values for node in value.instances.values())),
        _ranked(Counter(site.role for site in sites if site.head)),
        {concept: _ranked(counts) for concept, counts in roles.items()},
        {word: _ranked(counts) for word, counts in evoked.items()},
    )


def _count_silences(reading: Reading, phrases: _Seen, lemmas: _Seen) -> None:
    """Count where a word, or a phrase that is known to evoke something, does not."""
    keys, evoking = reading.syntax.keys, {piece.span for piece in reading.pieces}
    inside = {place for span in evoking for place in span.places}
    for start, lemma in enumerate(reading.syntax.lemmas):
        if start not in inside:
            phrases[keys[start]][NOTHING][UNKNOWN] += 1
            lemmas[lemma][NOTHING][UNKNOWN] += 1
        for stop in range(start + 2, min(start + LONGEST_PHRASE, len(keys)) + 1):
            phrase = " ".join(keys[start:stop])
            if phrase in phrases and (start, stop) not in evoking:
                phrases[phrase][NOTHING][UNKNOWN] += 1


def _usages(seen: _Seen) -> dict[str, list[ConceptUsage]]:
    table = {}
    for words, cores in seen.items():
        usages = [
            ConceptUsage(core, each.total(), *each.most_common(1)[0])
            for core, each in cores.items()
        ]
        least = _LEAST_SHARE * sum(usage.times for usage in usages)
        table[words] = [usage for usage in usages if usage.times >= least]
    return table


def _arguments(roleset: Roleset) -> dict[str, Argument]:
    examples = len(roleset.forms) + 1
    return {
        role: Argument(
            function,
            100 * roleset.filled[role] // examples,
            100 * roleset.leading[role] // examples,
        )
        for role, function in roleset.functions.items()
    }


def _is_sound(shell: Shell) -> bool:
    """Whether it has only standard roles, no gap in its operands, and gives a name its type."""
    held = {(source, role) for source, role, _ in shell.relations}
    operands = [(source, *place) for source, role in held if (place := numbering(role))]
    gapless = all(n == 1 or (source, f"{series}{n - 1}") in held for source, series, n in operands)
    typed = any(role == ":name" and target == 0 for _, role, target in shell.relations)
    standard = all(is_standard(role) for _, role in held)
    return standard and gapless and (typed or shell.kind != "name")


def _is_connected(shell: Shell) -> bool:
    """A constant may be loose, as the `-` beside the `ever` of `never` is, but connects nothing."""
    constant = [shell.kind == "constant", *(node.constant for node in shell.nodes)]
    graph = nx.Graph([(a, b) for a, _, b in shell.relations if not constant[b]])
    graph.add_nodes_from(node for node, is_constant in enumerate(constant) if not is_constant)
    return nx.number_connected_components(graph) <= 1


def _is_learnable(role: str) -> bool:
    return role != ":name" and (is_standard(role) or role in (":op", ":snt", COREFERENCE))


def _ranked(counts: Counter[str]) -> Counts:
    return dict(counts.most_common())
