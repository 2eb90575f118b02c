"""The validation report: what the editor and a layer's official validator object to, by kind."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

from annotator.reports.facts import (
    AnnotatedSentence,
    Fact,
    FactCount,
    FactCounts,
    Observer,
    Occurrence,
    Ranking,
    rank,
)
from annotator.store.tables import State
from parser_backend.layers import get_layer
from parser_backend.problem import Problem

MOST_ROWS = 300

_PARTICULARS = re.compile(r"`[^`]*`|\b\d+\b")


def failed_checks(annotated: AnnotatedSentence, validated: bool = False) -> Iterator[Occurrence]:
    """Yield the problems of the final or the disputed annotations, and the errors of drafts.

    Those of one rule, or whose messages differ only in what they quote, are one fact.
    """
    for problem in _problems(annotated, validated):
        nodes = (annotated.nodes[id_] for id_ in problem.nodes if id_ in annotated.nodes)
        words = [word for node in nodes for word in node.words]
        if rule := problem.rule:
            fact = Fact("check", problem.severity, str(rule.level), rule.name)
        else:
            fact = Fact("check", problem.severity, "", _PARTICULARS.sub("…", problem.message))
        yield Occurrence(fact, words, problem.message)


def _problems(annotated: AnnotatedSentence, validated: bool) -> Iterator[Problem]:
    layer, conventions = get_layer(annotated.settings.layer), annotated.settings.conventions
    sentence, versions = annotated.sentence, annotated.versions

    def problems_of(text: str) -> Iterator[Problem]:
        review = layer.review if validated else layer.read_and_check
        return map(Problem.as_validated, review(text, sentence, conventions).problems)

    if annotated.value is not None:
        yield from (own := list(layer.check(annotated.value, sentence, conventions)))
        if validated and (validator := layer.validator()):
            found = validator.problems(annotated.value, sentence, conventions, own)
            yield from map(Problem.as_validated, found)
    else:
        for rival in versions.contenders():
            yield from problems_of(rival.text)
    for draft in versions.latest().values():
        if draft.state is State.DRAFT and draft.tokenisation_id == annotated.row.tokenisation_id:
            yield from (each for each in problems_of(draft.text) if each.severity == "error")


def _checks_and_verdict(annotated: AnnotatedSentence) -> Iterator[Occurrence]:
    yield from (found := list(failed_checks(annotated, validated=True)))
    if found or annotated.value is not None:
        is_faulty = any(each.fact.attribute == "error" for each in found)
        yield Occurrence(Fact("verdict", "", "", "faulty" if is_faulty else "sound"))


OBSERVERS: Mapping[str, Observer] = {"check": _checks_and_verdict}


@dataclass(frozen=True)
class Validation:
    """The problems by kind, commonest first. Of the `checked` sentences, `faulty` have an error."""

    checked: int
    faulty: int
    errors: Ranking[FactCount]
    warnings: Ranking[FactCount]

    @classmethod
    def of(cls, counts: FactCounts) -> Self:
        verdicts = {count.fact.value: count.sentences for count in counts.counts("verdict")}

        def ranked(severity: str) -> Ranking[FactCount]:
            found = (each for each in counts.counts("check") if each.fact.attribute == severity)
            return rank(found, MOST_ROWS, lambda count: -count.sentences)

        checked, faulty = sum(verdicts.values()), verdicts.get("faulty", 0)
        return cls(checked, faulty, ranked("error"), ranked("warning"))
