"""The parser's lexicon and the editor's inventory, counted from aligned sentences.

Counts are added to those of the model that training starts from, if there is one.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, TypeAlias

import networkx as nx

from parser_backend.layers.amr.concept_graph import stem
from parser_backend.layers.amr.lexical_cues import PLACES
from parser_backend.layers.amr.prediction.candidates import LONGEST_PHRASE
from parser_backend.layers.amr.prediction.counts import ConceptCounts, Counts
from parser_backend.layers.amr.prediction.lexicon import (
    ADDRESS,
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
from parser_backend.layers.amr.prediction.name_types import GENERAL_TYPES
from parser_backend.layers.amr.roles import is_core, is_standard, numbering
from parser_backend.layers.amr.value import Amr, is_roleset
from parser_backend.model.semantic.heads import UNKNOWN
from parser_backend.training.datasets.amr.propbank import Roleset
from parser_backend.training.tasks.amr.alignment import AlignedGraph
from parser_backend.training.tasks.context import common, numbered

_LEAST_CONCEPTS, _LEAST_ROLES, _LEAST_SHELLS = 4, 4, 2
_MOST_CONCEPTS, _MOST_SHELLS = 1000, 450
_LEAST_NEW = 2
"""How often a project's concept or shell must occur to get weights of its own."""
_LEAST_SHARE = 0.004
_LEAST_SILVER = 3
"""A usage that only silver graphs have, and fewer of them, may be a slip in a paraphrase pair."""

_PLAIN_SHELLS = (Shell("nothing"), Shell("concept"), Shell("constant"), Shell("date"))
_TYPES = sorted({*GENERAL_TYPES.values(), *(place.kind for place in PLACES.values())})

_Usages: TypeAlias = Mapping[str, Sequence[ConceptUsage]]


def first_labels(sembank: Sequence[AlignedGraph]) -> AmrLabels:
    """Choose the labels that are common enough for a new network to learn something about."""
    graphs = [each.graph for each in sembank]
    concepts = (
        node.label for each in graphs for node in map(each.nodes.__getitem__, each.open_nodes())
    )
    roles = (general_role(role) for graph in graphs for _, role, _ in graph.relations)
    usable = _usable_shells(sembank, _LEAST_SHELLS)[:_MOST_SHELLS]
    return AmrLabels(
        numbered(concepts, _LEAST_CONCEPTS, _MOST_CONCEPTS),
        sorted({":mod", *filter(_is_learnable, common(roles, _LEAST_ROLES))}),
        list(dict.fromkeys([*_PLAIN_SHELLS, WEEKDAY, ADDRESS, *map(entity, _TYPES), *usable])),
    )


def with_labels(lexicon: AmrLexicon, sembank: Sequence[AlignedGraph]) -> AmrLexicon:
    """Add a project's labels after the known ones, and to rolesets the roles that it uses."""
    old, graphs = lexicon.labels, [each.graph for each in sembank]
    concepts = dict(old.concepts)
    for concept in common((node.label for graph in graphs for node in graph.nodes), _LEAST_NEW):
        concepts.setdefault(concept, len(concepts) + 1)
    roles, arguments = dict.fromkeys(old.roles), dict(lexicon.arguments)
    for graph in graphs:
        for source, role, _ in graph.relations:
            if role != ":name":
                roles.setdefault(general_role(role))
            if is_core(role) and (roleset := graph.nodes[source].label) in arguments:
                arguments[roleset] = {role: Argument("", 0, 0), **arguments[roleset]}
    shells = dict.fromkeys([*old.shells, *_usable_shells(sembank, _LEAST_NEW)])
    return replace(lexicon, labels=AmrLabels(concepts, [*roles], [*shells]), arguments=arguments)


def novelties(
    old: AmrLabels, new: AmrLabels, sembank: Sequence[AlignedGraph]
) -> Iterator[Hashable]:
    """Yield each use of a new role or shell. New concepts come from the tables instead."""
    added = {*new.roles[len(old.roles) :], *new.shells[len(old.shells) :]}
    for each in sembank:
        roles = (general_role(role) for _, role, _ in each.graph.relations)
        yield from (x for x in (*roles, *(piece.shell for piece in each.pieces)) if x in added)


def propbank_lexicon(
    labels: AmrLabels, rolesets: Sequence[Roleset], attested: Mapping[str, int]
) -> AmrLexicon:
    """Make a lexicon that knows no sembank yet. `attested` counts rolesets in running text."""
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


class Usage(NamedTuple):
    """That a phrase or a lemma evoked a core, in the shell of this number."""

    is_lemma: bool
    words: str
    core: Core
    shell: int


@dataclass
class UsageCounts:
    """How often each usage occurs in some sentences, and how often in those with gold graphs."""

    times: Counter[Usage] = field(default_factory=Counter)
    gold: Counter[Usage] = field(default_factory=Counter)

    def add(self, usages: Sequence[Usage], is_silver: bool) -> None:
        self.times.update(usages)
        self.gold.update(() if is_silver else usages)

    def __add__(self, other: Self) -> "UsageCounts":
        return UsageCounts(self.times + other.times, self.gold + other.gold)

    def __sub__(self, other: Self) -> "UsageCounts":
        return UsageCounts(self.times - other.times, self.gold - other.gold)


def evoking_phrases(sembank: Iterable[AlignedGraph]) -> set[str]:
    return {" ".join(each.syntax.keys[slice(*x.span)]) for each in sembank for x in each.pieces}


def usages_in(aligned: AlignedGraph, labels: AmrLabels, phrases: set[str]) -> list[Usage]:
    """List what the words evoke, and where a word or one of the `phrases` evokes nothing."""
    keys, lemmas = aligned.syntax.keys, aligned.syntax.lemmas
    evoked = {x.span: (x.core, labels.shell_number(x.shell)) for x in aligned.pieces}
    spans: dict[tuple[int, int], tuple[Core, int]] = {(a, b): x for (a, b), x in evoked.items()}
    inside = {place for span in evoked for place in span.places}
    for start in range(0 if aligned.is_partial else len(keys)):
        if start not in inside:
            spans[start, start + 1] = NOTHING, UNKNOWN
        for stop in range(start + 2, min(start + LONGEST_PHRASE, len(keys)) + 1):
            if " ".join(keys[start:stop]) in phrases:
                spans.setdefault((start, stop), (NOTHING, UNKNOWN))
    found = [Usage(False, " ".join(keys[a:b]), *x) for (a, b), x in spans.items()]
    return found + [Usage(True, lemmas[a], *x) for (a, b), x in spans.items() if b - a == 1]


def is_invented(concept: str, words: str, lexicon: AmrLexicon) -> bool:
    """Whether a roleset has a stem that neither PropBank nor its words have, as `dissentle-01`."""
    if concept in lexicon.arguments or not is_roleset(concept):
        return False
    opening = stem(concept).partition("-")[0]
    return opening not in lexicon.senses and opening not in words


def with_usages(lexicon: AmrLexicon, counts: UsageCounts) -> AmrLexicon:
    """Add to a lexicon what words were seen to evoke."""
    shells: dict[tuple[bool, str, Core], dict[int, int]] = defaultdict(dict)
    for (is_lemma, words, core, shell), times in counts.times.items():
        shells[is_lemma, words, core][shell] = times
    trusted = {usage[:3] for usage in counts.gold}
    phrases: dict[str, list[ConceptUsage]] = defaultdict(list)
    lemmas: dict[str, list[ConceptUsage]] = defaultdict(list)
    concepts: Counter[str] = Counter()
    for key, by_shell in shells.items():
        (is_lemma, words, core), times = key, sum(by_shell.values())
        is_made_up = core.kind == "concept" and is_invented(core.text, words, lexicon)
        if key in trusted or (times >= _LEAST_SILVER and not is_made_up):
            usual = max(by_shell, key=by_shell.__getitem__)
            usage = ConceptUsage(core, times, usual, by_shell[usual])
            (lemmas if is_lemma else phrases)[words].append(usage)
            if not is_lemma and core != NOTHING:
                concepts[core.text] += times
    return replace(
        lexicon,
        phrases=_added_usages(lexicon.phrases, phrases),
        lemmas=_added_usages(lexicon.lemmas, lemmas),
        concepts=_added(lexicon.concepts, concepts),
    )


def with_inventory(
    old: ConceptCounts, lexicon: AmrLexicon, graphs: Iterable[tuple[Amr, AlignedGraph, bool]]
) -> ConceptCounts:
    """Add the concepts and roles of graphs, each given with whether it is silver."""
    times: Counter[tuple[str, str, str]] = Counter()
    trusted: set[tuple[str, str, str]] = set()
    for value, aligned, is_silver in graphs:
        seen = [("concept", "", node.concept) for node in value.instances.values()]
        for site in value.sites:
            if site.head:
                seen += [("role", "", site.role), ("role", site.head.concept, site.role)]
        for span, _, core, _ in aligned.pieces:
            if core.kind == "concept":
                seen.append(("concept", aligned.syntax.keys[span.start], core.text))
        times.update(seen)
        trusted.update(() if is_silver else seen)
    tables = {
        "concept": {"": old.concepts, **old.concepts_by_word},
        "role": {"": old.roles, **old.roles_by_concept},
    }
    new: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for (kind, key, label), count in times.items():
        concept = label if kind == "concept" else key
        is_made_up = concept not in lexicon.concepts and is_invented(concept, "", lexicon)
        if (kind, key, label) in trusted or (count >= _LEAST_SILVER and not is_made_up):
            new[kind, key][label] = count
    for (kind, key), counts in new.items():
        tables[kind][key] = _added(tables[kind].get(key, {}), counts)
    concepts, roles = tables["concept"], tables["role"]
    return ConceptCounts(concepts.pop(""), roles.pop(""), roles, concepts)


def _added(one: Counts, other: Counts) -> Counts:
    return dict((Counter(one) + Counter(other)).most_common())


def _added_usages(old: _Usages, new: _Usages) -> _Usages:
    table = dict(old)
    for words, usages in new.items():
        by_core = {usage.core: usage for usage in old.get(words, ())}
        least = _LEAST_SHARE * sum(usage.times for usage in usages)
        for usage in (usage for usage in usages if usage.times >= least):
            known = by_core.get(usage.core)
            by_core[usage.core] = _sum(known, usage) if known else usage
        table[words] = list(by_core.values())
    return table


def _sum(one: ConceptUsage, other: ConceptUsage) -> ConceptUsage:
    shells = Counter({other.shell: other.shell_times}) + Counter({one.shell: one.shell_times})
    return ConceptUsage(one.core, one.times + other.times, *shells.most_common(1)[0])


def _usable_shells(sembank: Sequence[AlignedGraph], least: int) -> list[Shell]:
    shells = (piece.shell for each in sembank for piece in each.pieces)
    return list(filter(_is_connected, filter(_is_sound, common(shells, least))))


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
