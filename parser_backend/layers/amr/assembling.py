"""Laying out triples from several AMRs as one, each as it was written where that is possible."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from parser_backend.layers.amr.roles import invert
from parser_backend.layers.amr.value import Amr, Branch, Instance, Reference, Site, Words

UNDECIDED = "undecided"


@dataclass(frozen=True)
class Variable:
    name: str
    words: Words = field(compare=False)


@dataclass(frozen=True)
class Attribute:
    head: str
    role: str
    text: str
    site: Site = field(compare=False)


@dataclass(frozen=True)
class Relation:
    """A triple, which was written at `site` from `head` to `dependent`."""

    source: str
    role: str
    target: str
    site: Site = field(compare=False)
    head: str = field(compare=False)
    dependent: str = field(compare=False)


def assemble(
    variables: Iterable[Variable],
    concepts: Mapping[str, str],
    alignments: Mapping[str, Words],
    branches: Iterable[Attribute | Relation],
    top: str | None,
) -> Amr:
    """What no relation ties to the top comes loose."""
    words = {variable.name: alignments.get(variable.name, variable.words) for variable in variables}
    written = sorted(branches, key=lambda branch: branch.site.path[-1])
    relations = [b for b in written if isinstance(b, Relation) and {b.source, b.target} <= {*words}]
    tops, homes = _spanned(sorted(words, key=lambda name: name != top), relations)
    inverted = {relation for name, relation in homes.items() if name != relation.dependent}

    def branch_of(name: str, said: Attribute | Relation) -> Branch | None:
        _, target, _, role, role_words = said.site
        if isinstance(said, Attribute):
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
    names: Sequence[str], relations: Sequence[Relation]
) -> tuple[list[str], dict[str, Relation]]:
    """The tops of the trees, and for each other variable the relation at which it is declared."""
    tops: list[str] = []
    homes: dict[str, Relation] = {}
    while len(reached := {*tops, *homes}) < len(names):
        onward = [r for r in relations if (r.head in reached) != (r.dependent in reached)]
        if not onward:
            tops.append(next(name for name in names if name not in reached))
            continue
        best = max(onward, key=lambda r: (r.head in reached, isinstance(r.site.target, Instance)))
        homes[best.dependent if best.head in reached else best.head] = best
    return tops, homes
