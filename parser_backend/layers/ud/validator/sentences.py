"""Validating a sentence that may be unfinished, and finding the cell that each incident is about.

The validator gives up at a blank head or a malformed cell. Such cells are sent as placeholders, so
that the rest is still checked, and what it says of the placeholders is dropped.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from parser_backend.layers.ud.notation import NotationRow, entries
from parser_backend.layers.ud.permitted import permitted
from parser_backend.layers.ud.validator.client import Incident, validate_sentence
from parser_backend.layers.ud.validator.rules import note_on
from parser_backend.layers.ud.validator.scope import Scope
from parser_backend.layers.ud.value import BLANK, Row, UdAnalysis, split_features
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

Cell = tuple[str, str]
"""A node and a column."""

_TAG_FIXES = {
    "advmod": "ADV",
    "aux": "AUX",
    "case": "ADP",
    "cc": "CCONJ",
    "cop": "AUX",
    "det": "DET",
    "expl": "PRON",
    "mark": "SCONJ",
    "nummod": "NUM",
    "punct": "PUNCT",
}
_FIXES = {
    **{f"rel-upos-{relation}": tag for relation, tag in _TAG_FIXES.items()},
    "upos-rel-punct": "punct",
    "obl-should-be-nmod": "nmod",
    "0-is-not-root": "root",
    "goeswith-upos": "X",
    "goeswith-lemma": BLANK,
    "goeswith-feats": BLANK,
}
_MOST_LEMMAS_OFFERED = 3


def columns_of(incident: Incident) -> tuple[str, ...]:
    """The column that an incident is about, and any others that its rule rests on."""
    if named := re.search(r"in (?:the )?column ([A-Z]+)", incident.message):
        return (named[1].lower(),)
    return note_on(incident.rule.name).columns


def as_problem(incident: Incident) -> Problem:
    rule = incident.rule
    message = f"{incident.message.rstrip('.')} (UD level {rule.level}, {rule.name})"
    return Problem("warning", message, rule=rule)


def problems_in(
    value: UdAnalysis, sentence: Sentence, scope: Scope, known: Collection[Problem]
) -> Iterator[Problem]:
    """Yield what the validator adds to the `known` problems."""
    if all(row[:-1] == Row()[:-1] for row in value.words):
        return
    given = entries(value, sentence)
    faulty = {(n, p.feature or "") for p in known if p.severity == "error" for n in p.nodes}
    unknown = faulty | set(_blanks(given))
    lines = list(_with_placeholders(given, unknown))
    # An export writes Unicode's normal form, and the comments.
    written = [unicodedata.normalize("NFC", "\t".join(line.cells)) for line in lines]
    as_given = {line.id: line for line in given}
    has_tree = not any(column == "head" for _, column in unknown)
    has_features = any(row.feats != BLANK for row in value.words)
    for incident in validate_sentence(written, scope.language, scope.level):
        name, columns = incident.rule.name, columns_of(incident)
        if incident.topic == "METADATA" or name == "repeated-misc" or not scope.has_rule(name):
            continue
        if "-without-" in name and not has_features:
            continue
        about = [as_given[id] for id in _ids(incident, lines)]
        rests_on_placeholder = any((line.node, c) in unknown for line in about for c in columns)
        if not rests_on_placeholder and (has_tree or not name.startswith("punct-")):
            yield _located(incident, about, columns, scope)


def _blanks(lines: Sequence[NotationRow]) -> Iterator[Cell]:
    for line in lines:
        if line.kind == "word":
            if line.row.upos == BLANK:
                yield line.node, "upos"
            if line.row.head is None:
                yield line.node, "head"
            if line.row.deprel == BLANK:
                yield line.node, "deprel"


def _with_placeholders(lines: Sequence[NotationRow], unknown: set[Cell]) -> Iterator[NotationRow]:
    """Yield the lines as a well-formed tree. The relation of a word without a head gets unknown."""
    words = [line for line in lines if line.kind == "word"]
    loose = [word for word in words if (word.node, "head") in unknown]
    unknown.update((word.node, "deprel") for word in loose)
    root = next((w for w in words if w.row.head == 0 and w not in loose), None) or loose[0]
    has_graph = not any(
        line.row.deps == BLANK or (line.node, "deps") in unknown
        for line in lines
        if line.kind != "range"
    )
    for line in lines:
        row = line.row._replace(misc=" ".join(line.row.misc.split()))
        blank = Row(misc=row.misc)
        if line.kind == "word":
            head = 0 if line is root else int(root.id)
            blank = blank._replace(upos="X", head=head, deprel="dep" if head else "root")
        cells = zip(Row._fields, row, blank, strict=True)
        row = Row._make(other if (line.node, c) in unknown else own for c, own, other in cells)
        if has_graph or line.kind != "empty":
            yield line._replace(row=row if has_graph else row._replace(deps=BLANK))


def _ids(incident: Incident, lines: Sequence[NotationRow]) -> list[str]:
    """The IDs of the lines that an incident concerns. The first is the likeliest to be wrong."""
    ids = [lines[number - 1].id for number in incident.lines if 0 < number <= len(lines)]
    if incident.rule.name.startswith("too-many-"):
        return ids[:0:-1] or ids
    if incident.rule.name.startswith("leaf-"):
        return [*ids[:1], str(lines[incident.lines[0] - 1].row.head)]
    return ids


def _located(
    incident: Incident, about: Sequence[NotationRow], columns: Sequence[str], scope: Scope
) -> Problem:
    problem = as_problem(incident)
    if not about:
        return problem
    column = columns[0] if columns else "id"
    first = about[0].problem(column, "")
    others = [line.node for line in about[1:] if incident.rule.name.startswith("too-many-")]
    return replace(
        problem,
        nodes=(*first.nodes, *others),
        feature=None if column == "form" else column,
        fixes=tuple(_fixes(incident.rule.name, about, scope)),
    )


def _fixes(name: str, about: Sequence[NotationRow], scope: Scope) -> Iterator[str]:
    row, listed = about[0].row, permitted(scope.language)
    if name in _FIXES:
        if "ExtPos=" not in row.feats or not name.startswith("rel-upos-"):
            yield _FIXES[name]
    elif name.startswith("leaf-") and about[-1].row.head:
        yield str(about[-1].row.head)
    elif listed and "Lang=" not in row.misc:
        if name.startswith("feature-") and row.upos != BLANK:
            wrong = listed.forbidden_features(row.upos, row.feats)
            yield "|".join(f for f in split_features(row.feats) if f not in wrong) or BLANK
        elif name == "unknown-deprel" and ":" in row.deprel:
            yield row.deprel.partition(":")[0]
        elif name == "cop-lemma" and len(listed.copulas) <= _MOST_LEMMAS_OFFERED:
            yield from sorted(listed.copulas)
