"""Several people's AMRs, compared triple by triple once Smatch has matched their variables."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from parser_backend.layers.amr.anchoring import aligned
from parser_backend.layers.amr.assembling import Attribute, Relation, Variable, assemble
from parser_backend.layers.amr.spelling import fresh_variable
from parser_backend.layers.amr.triples import relation_at
from parser_backend.layers.amr.value import Amr, Constant, Instance, Site
from parser_backend.review.referee import Measure, Overlap, Referee, Statement, contents, spelled
from parser_backend.sentence import Sentence

_SECONDS_TO_MATCH = 2


class AmrReferee(Referee[Amr]):
    """Layout, the names of variables and the direction in which a role is written do not count."""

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
        """These scores are symmetric, and one search for the best match is enough."""
        return {name: Overlap.of(t) for name, t in self.layer.compare(one, other, sentence).items()}

    def statements(self, values: Sequence[Amr], sentence: Sentence) -> list[list[Statement]]:
        """Alignments are disputed only if everyone has given some. Else they are lent."""
        all_aligned = all(value.is_aligned for value in values)
        said = [
            list(_Teller(value, names, sentence).statements(all_aligned))
            for value, names in zip(values, _common_names(values), strict=True)
        ]
        lenders = [own for value, own in zip(values, said, strict=True) if value.is_aligned]
        lent = {statement: statement.content for own in reversed(lenders) for statement in own}
        return [[replace(s, content=lent.get(s, s.content)) for s in own] for own in said]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Amr:
        return assemble(
            contents(statements, "variable"),
            dict(contents(statements, "concept")),
            dict(contents(statements, "alignment")),
            contents(statements, "role", "attribute"),
            next(iter(contents(statements, "top")), None),
        )


def _common_names(values: Sequence[Amr]) -> list[dict[str, str]]:
    """For each value's variables, their names: those of their earliest counterparts."""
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


class _Teller:
    """Says what one AMR does, under the common names of its variables."""

    def __init__(self, value: Amr, names: Mapping[str, str], sentence: Sentence) -> None:
        self._value, self._names, self._sentence = value, names, sentence
        self._words = {
            own: tuple(word for word in instance.words if word < len(sentence.words))
            for own, instance in aligned(value, sentence).instances.items()
        }
        self._variables = {
            own: Statement("variable", Variable(names[own], i.words), "", i.concept, (), ())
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
            said = Attribute(source, role, target.text, site)
            says, words = f"{head.concept} {role} {target.text}", self._words[head.variable]
            return Statement("attribute", said, says, role, words, [(source, role)], needs)
        triple = relation_at(site)
        assert triple
        ends = self._names[triple.source], self._names[triple.target]
        dependent = self._names[target.variable]
        relation = Relation(ends[0], triple.role, ends[1], site, source, dependent)
        says = f"{head.concept} {role} {self._value.instances[target.variable].concept}"
        topics: list[Hashable] = [frozenset(ends)]
        if isinstance(target, Instance):
            topics.append(("under", dependent))
        needs.append(self._variables[target.variable])
        words = self._words[target.variable]
        return Statement("role", relation, says, triple.role, words, topics, needs)
