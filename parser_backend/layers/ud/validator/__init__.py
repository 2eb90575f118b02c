"""UD's official validator, `udtools`, which runs in a process of its own."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

from parser_backend.layers.base import Conventions, OfficialValidator
from parser_backend.layers.ud.notation import COLUMNS
from parser_backend.layers.ud.permitted import permitted
from parser_backend.layers.ud.validator.client import Incident, validate_treebank
from parser_backend.layers.ud.validator.rules import note_on
from parser_backend.layers.ud.validator.scope import OPTION, Scope
from parser_backend.layers.ud.validator.sentences import as_problem, columns_of, problems_in
from parser_backend.layers.ud.value import UdAnalysis
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Sentence


class UdValidator(OfficialValidator[UdAnalysis]):
    title = "UD's validator"
    format = "conllu"

    def scope(self, conventions: Conventions) -> str:
        return Scope.of(conventions).describe(conventions.language)

    def explain(self, rule: str) -> str:
        return note_on(rule).meaning

    def strict(self, conventions: Conventions) -> Conventions:
        scheme = "sud" if Scope.of(conventions).scheme == "sud" else "ud"
        return replace(conventions, options={**conventions.options, OPTION: scheme})

    def problems(
        self,
        value: UdAnalysis,
        sentence: Sentence,
        conventions: Conventions,
        known: Collection[Problem],
    ) -> list[Problem]:
        try:
            return list(problems_in(value, sentence, Scope.of(conventions), known))
        except InputError as error:
            return [Problem("warning", str(error))]

    def file_problems(
        self, lines: Iterable[str], conventions: Conventions
    ) -> Iterator[list[Problem]]:
        scope = Scope.of(conventions)
        for block, incidents in validate_treebank(lines, scope.language, scope.level):
            kept = (each for each in incidents if scope.has_rule(each.rule.name))
            yield [replace(as_problem(each), place=_place(each, block)) for each in kept]

    def permitted(self, conventions: Conventions) -> Mapping[str, Collection[str]]:
        scope = Scope.of(conventions)
        if (listed := permitted(scope.language)) is None:
            return {}
        return {
            "deprel": listed.relations,
            "feats": frozenset().union(*listed.features.values()),
            **{
                f"feats {tag}": listed.features.get(tag, ()) for tag in self.layer.inventory["upos"]
            },
            "lemma AUX": listed.auxiliaries,
        }


def _place(incident: Incident, block: Mapping[int, str]) -> Place:
    number, columns = max(incident.lines[0], 1), columns_of(incident)
    cells = block.get(number, "").split("\t")
    if len(cells) != len(COLUMNS) or not columns or columns[0] not in COLUMNS:
        return Place(number)
    column = COLUMNS.index(columns[0])
    return Place(number, sum(len(cell) + 1 for cell in cells[:column]) + 1, len(cells[column]))
