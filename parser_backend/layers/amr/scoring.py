"""Smatch and its sub-scores, and comparing and merging several people's AMRs."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from parser_backend.graph import ROOT
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.roles import invert
from parser_backend.layers.amr.value import (
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
    Site,
    Triple,
    Words,
    attributes,
    fresh_variable,
    name_sites,
    relation_at,
    relations,
    unquote,
    variable_id,
)
from parser_backend.layers.base import Claim, Tally
from parser_backend.review.referee import Measure, Overlap, Referee, Statement, contents, spelled
from parser_backend.scoring.scorecard import PROVEN
from parser_backend.sentence import Sentence


def match(gold: Amr, predicted: Amr) -> dict[str, Tally]:
    from parser_backend.layers.amr.smatch import smatch  # SciPy is slow to import.

    found = smatch(gold, predicted)
    return {"smatch": found.tally, PROVEN: Tally(int(found.optimal), 1, 1)}


def claims(value: Amr) -> dict[str, list[Claim]]:
    concept = {variable: node.concept for variable, node in value.instances.items()}
    related = relations(value)
    heads = Counter(relation.target for relation in related)

    def spelled(relation: Triple) -> str:
        return f"{concept[relation.source]} {relation.role} {concept[relation.target]}"

    said = {
        "concepts": list(concept.values()),
        "roles": [spelled(relation) for relation in related if roles.is_core(relation.role)],
        "names": [
            f"{concept[entity]} {_name(value.instances[name])}"
            for entity, role, name in related
            if role == ":name"
        ],
        "negation": [concept[t.source] for t in attributes(value) if t[1:] == (":polarity", "-")],
        "reentrancies": [spelled(relation) for relation in related if heads[relation.target] > 1],
    }
    return {metric: [Claim((), text.lower()) for text in texts] for metric, texts in said.items()}


def correspondence(one: Amr, other: Amr) -> dict[str, str]:
    """Map the nodes of one AMR to those of another.

    Variables correspond as Smatch matches them, and constants by their variable and role.
    """
    from parser_backend.layers.amr.smatch import smatch

    variables = smatch(one, other, seconds=2).variables
    pairs = {ROOT: ROOT} | {variable_id(a): variable_id(b) for a, b in variables.items()}
    free = _constants(other)
    for same_text in (True, False):
        for node, (variable, role, text) in _constants(one).items():
            wanted = (variables.get(variable), role, text)[: 2 + same_text]
            alike = (n for n, theirs in free.items() if theirs[: len(wanted)] == wanted)
            if node not in pairs and (counterpart := next(alike, None)):
                pairs[node] = counterpart
                del free[counterpart]
    return pairs


def _name(name: Instance) -> str:
    parts = sorted(name.branches, key=lambda branch: roles.numbering(branch.role) or ("", 0))
    return " ".join(unquote(b.target.text) for b in parts if isinstance(b.target, Constant))


def _constants(value: Amr) -> dict[str, Triple]:
    return {
        names.node: Triple(site.head.variable, site.role, site.target.text)
        for site, names in zip(value.sites, name_sites(value), strict=True)
        if site.head and isinstance(site.target, Constant)
    }


# Laying out triples from several AMRs as one, each as it was written where that is possible.


UNDECIDED = "undecided"


@dataclass(frozen=True)
class InstanceTriple:
    name: str
    words: Words = field(compare=False)


@dataclass(frozen=True)
class AttributeTriple:
    head: str
    role: str
    text: str
    site: Site = field(compare=False)


@dataclass(frozen=True)
class RelationTriple:
    """A triple, which was written at `site` from `head` to `dependent`."""

    source: str
    role: str
    target: str
    site: Site = field(compare=False)
    head: str = field(compare=False)
    dependent: str = field(compare=False)


def _assemble(
    variables: Iterable[InstanceTriple],
    concepts: Mapping[str, str],
    alignments: Mapping[str, Words],
    branches: Iterable[AttributeTriple | RelationTriple],
    top: str | None,
) -> Amr:
    """Build an AMR from triples. Nodes that no relation ties to the top become loose trees."""
    words = {variable.name: alignments.get(variable.name, variable.words) for variable in variables}
    written = sorted(branches, key=lambda branch: branch.site.path[-1])
    relations = [
        b for b in written if isinstance(b, RelationTriple) and {b.source, b.target} <= {*words}
    ]
    tops, homes = _spanned(sorted(words, key=lambda name: name != top), relations)
    inverted = {relation for name, relation in homes.items() if name != relation.dependent}

    def branch_of(name: str, said: AttributeTriple | RelationTriple) -> Branch | None:
        _, target, _, role, role_words = said.site
        if isinstance(said, AttributeTriple):
            return Branch(role, target, role_words) if said.head == name else None
        head, dependent = said.head, said.dependent
        if said in inverted:
            head, dependent, role = dependent, head, invert(role)
        if head != name or dependent not in words:
            return None
        if homes.get(dependent) == said:
            return Branch(role, instance(dependent), role_words)
        mention = target.words if isinstance(target, Reference) else ()
        return Branch(role, Reference(dependent, mention), role_words)

    def instance(name: str) -> Instance:
        own = filter(None, (branch_of(name, said) for said in written))
        return Instance(name, concepts.get(name, UNDECIDED), tuple(own), words[name])

    return Amr(tuple(map(instance, tops)))


def _spanned(
    names: Sequence[str], relations: Sequence[RelationTriple]
) -> tuple[list[str], dict[str, RelationTriple]]:
    """The tops of the trees, and for each other variable the relation at which it is declared."""
    tops: list[str] = []
    homes: dict[str, RelationTriple] = {}
    while len(reached := {*tops, *homes}) < len(names):
        onward = [r for r in relations if (r.head in reached) != (r.dependent in reached)]
        if not onward:
            tops.append(next(name for name in names if name not in reached))
            continue
        best = max(onward, key=lambda r: (r.head in reached, isinstance(r.site.target, Instance)))
        homes[best.dependent if best.head in reached else best.head] = best
    return tops, homes


# Several people's AMRs, compared triple by triple once Smatch has matched their variables.


_SECONDS_TO_MATCH = 2


class AmrReferee(Referee[Amr]):
    """Agreement and adjudication on AMRs.

    Layout, the names of variables and the direction in which a role is written do not count.
    """

    measures = (
        Measure("smatch", "Smatch"),
        Measure("concepts", "F1 on concepts"),
        Measure("roles", "F1 on core roles"),
        Measure("names", "F1 on names"),
        Measure("negation", "F1 on negation"),
        Measure("reentrancies", "F1 on re-entrancies"),
    )
    aspects = ("concept", "role", "attribute", "top", "alignment", "variable")

    def overlaps(self, one: Amr, other: Amr, sentence: Sentence) -> Mapping[str, Overlap]:
        """Score two AMRs once: Smatch is symmetric."""
        return {name: Overlap.of(t) for name, t in self.layer.compare(one, other, sentence).items()}

    def statements(self, values: Sequence[Amr], sentence: Sentence) -> list[list[Statement]]:
        """Split the AMRs into statements.

        Alignments are disputed only if everyone has given some. Else they are lent.
        """
        all_aligned = all(value.is_aligned for value in values)
        said = [
            list(_StatementLister(value, names, sentence).statements(all_aligned))
            for value, names in zip(values, common_names(values), strict=True)
        ]
        lenders = [own for value, own in zip(values, said, strict=True) if value.is_aligned]
        lent = {statement: statement.content for own in reversed(lenders) for statement in own}
        return [[replace(s, content=lent.get(s, s.content)) for s in own] for own in said]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Amr:
        return _assemble(
            contents(statements, "variable"),
            dict(contents(statements, "concept")),
            dict(contents(statements, "alignment")),
            contents(statements, "role", "attribute"),
            next(iter(contents(statements, "top")), None),
        )


def common_names(values: Sequence[Amr]) -> list[dict[str, str]]:
    """Rename each AMR's variables after their Smatch counterparts in the earliest AMR with one."""
    from parser_backend.layers.amr.smatch import smatch  # SciPy is slow to import.

    renamings: list[dict[str, str]] = []
    for value in values:
        names: dict[str, str] = {}
        for earlier, known in zip(values, renamings, strict=False):
            for own, theirs in smatch(value, earlier, _SECONDS_TO_MATCH).variables.items():
                if known[theirs] not in names.values():
                    names.setdefault(own, known[theirs])
        taken = {name for renaming in renamings for name in renaming.values()}
        for own, instance in value.instances.items():
            if own not in names:
                fresh = fresh_variable(instance.concept, taken | value.instances.keys())
                names[own] = fresh if own in taken else own
                taken.add(names[own])
        renamings.append(names)
    return renamings


class _StatementLister:
    """Lists one AMR's statements, under the common names of its variables."""

    def __init__(self, value: Amr, names: Mapping[str, str], sentence: Sentence) -> None:
        self._value, self._names, self._sentence = value, names, sentence
        self._words = {
            own: tuple(word for word in instance.words if word < len(sentence.words))
            for own, instance in aligned(value, sentence).instances.items()
        }
        self._variables = {
            own: Statement("variable", InstanceTriple(names[own], i.words), "", i.concept, (), ())
            for own, i in value.instances.items()
        }

    def statements(self, with_alignments: bool) -> Iterator[Statement]:
        for site in self._value.sites:
            if site.head:
                yield self._branch(site, site.head)
            if isinstance(site.target, Instance):
                yield from self._instance(site.target, site.path == (0,), with_alignments)

    def _instance(self, node: Instance, is_top: bool, with_alignment: bool) -> Iterator[Statement]:
        name, concept, words = self._names[node.variable], node.concept, self._words[node.variable]
        needs: Collection[Statement] = [self._variables[node.variable]]
        yield from needs
        said = name, concept
        yield Statement("concept", said, concept, concept, words, [("/", name)], needs, True)
        if is_top:
            yield Statement("top", name, f"{concept} on top", concept, words, ["top"], needs, True)
        if with_alignment:
            says = f"{concept} ~ {spelled(words, self._sentence) or 'no word'}"
            place = name, node.words
            yield Statement("alignment", place, says, concept, words, [("~", name)], needs)

    def _branch(self, site: Site, head: Instance) -> Statement:
        source, target, role = self._names[head.variable], site.target, site.role
        needs = [self._variables[head.variable]]
        if isinstance(target, Constant):
            said = AttributeTriple(source, role, target.text, site)
            says, words = f"{head.concept} {role} {target.text}", self._words[head.variable]
            return Statement("attribute", said, says, role, words, [(source, role)], needs)
        triple = relation_at(site)
        assert triple
        ends = self._names[triple.source], self._names[triple.target]
        dependent = self._names[target.variable]
        relation = RelationTriple(ends[0], triple.role, ends[1], site, source, dependent)
        says = f"{head.concept} {role} {self._value.instances[target.variable].concept}"
        topics: list[Hashable] = [frozenset(ends)]
        if isinstance(target, Instance):
            topics.append(("under", dependent))
        needs.append(self._variables[target.variable])
        words = self._words[target.variable]
        return Statement("role", relation, says, triple.role, words, topics, needs)
