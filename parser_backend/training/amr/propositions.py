"""PropBank's predicates and arguments on the English Web Treebank, as parts of AMRs.

They bring thousands of rolesets and everyday text, which the small sembanks lack.
"""

import gzip
import re
from collections.abc import Container, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from parser_backend.layers.amr.concept_graph import ConceptGraph, ConceptNode, ConceptRelation
from parser_backend.layers.amr.lexical_cues import CUES, FUNCTION_WORDS, PRONOUNS
from parser_backend.layers.amr.prediction.lexicon import Core, Shell
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import ContentSpan
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from parser_backend.training.amr.corpora import required
from parser_backend.training.amr.readings import Piece, Reading

_FORM, _ROLESET, _FIRST_PREDICATE = 3, 7, 8
_ARGUMENT = re.compile(r"\(([\w-]+)")
_ADJUNCTS = {
    "ARGM-LOC": ":location",
    "ARGM-MNR": ":manner",
    "ARGM-PRP": ":purpose",
    "ARGM-TMP": ":time",
    "ARGM-COM": ":accompanier",
    "ARGM-NEG": ":polarity",
}
_NOT_CONCEPTS = ("be-", "have-01", "have-02", "do-01", "get-03", "get-24", "go-13")
"""Copulas and auxiliaries."""
_CONTENT = {"NOUN", "PROPN", "VERB", "ADJ", "ADV", "NUM"}
_OWN_CONCEPTS = {"before", "after", "until", "since", "for", "between", "near", "without", "like"}
"""Prepositions that stand between a predicate and an adjunct in AMR, or change its role."""


class Proposition(NamedTuple):
    word: int
    concept: str
    arguments: list[tuple[str, ContentSpan]]


class Propositions(NamedTuple):
    sentence: Sentence
    propositions: list[Proposition]


def read_propositions(path: Path, rolesets: Container[str]) -> Iterator[Propositions]:
    """The sentences of a `.gold_conll.gz` file that have any of these rolesets."""
    try:
        with gzip.open(required(path), "rt", encoding="utf-8") as lines:
            for filled, block in groupby(lines, key=lambda line: bool(line.strip())):
                rows = [line.split() for line in block] if filled else []
                if found := [each for each in _propositions(rows) if each.concept in rolesets]:
                    yield Propositions(Sentence.from_forms([row[_FORM] for row in rows]), found)
    except (OSError, EOFError, IndexError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not PropBank's columns in gzip: {error}") from error


def _propositions(rows: Sequence[Sequence[str]]) -> Iterator[Proposition]:
    predicates = [word for word, row in enumerate(rows) if row[_ROLESET] != "-"]
    for column, word in enumerate(predicates, _FIRST_PREDICATE):
        concept = re.sub(r"[._]", "-", rows[word][_ROLESET])
        if not concept.startswith(_NOT_CONCEPTS):
            yield Proposition(word, concept, list(_arguments([row[column] for row in rows])))


def _arguments(cells: Sequence[str]) -> Iterator[tuple[str, ContentSpan]]:
    """
    >>> list(_arguments(["(ARG0*", "*)", "(V*)"]))
    [(':ARG0', ContentSpan(start=0, stop=2))]
    """
    label, start = "", 0
    for word, cell in enumerate(cells):
        if opening := _ARGUMENT.match(cell):
            label, start = opening[1], word
        role = f":{label}" if re.fullmatch("ARG[0-9]", label) else _ADJUNCTS.get(label)
        if role and cell.endswith(")"):
            yield role, ContentSpan(start, word + 1)


def reading_of(syntax: Syntax, propositions: Sequence[Proposition]) -> Reading:
    """Only the predicates are certain. Other words get a likely concept, to be their arguments."""
    labels = {word: label for word in range(len(syntax.words)) if (label := _label(syntax, word))}
    labels |= {word: concept for word, concept, _ in propositions}
    nodes = {word: node for node, word in enumerate(sorted(labels))}
    relations = [
        ConceptRelation(nodes[word], role, nodes[head])
        for word, _, arguments in propositions
        for role, span in arguments
        if (head := _filler(syntax, role, span)) in nodes and head != word
    ]
    graph = ConceptGraph(
        tuple(ConceptNode(labels[w], labels[w] == "-") for w in nodes), tuple(relations)
    )
    pieces = [
        Piece(ContentSpan(word, word + 1), (node,), Core("concept", labels[word]), Shell("nothing"))
        for word, node in nodes.items()
    ]
    return Reading(syntax, graph, pieces, certain=frozenset(each.word for each in propositions))


def _label(syntax: Syntax, word: int) -> str | None:
    key, upos, dependency = syntax.keys[word], syntax.word_classes[word], syntax.dependencies[word]
    if (key,) in CUES["-"]:
        return "-"
    if key in ("and", "or") or (
        key in ("this", "that") and upos == "PRON" and dependency != "mark"
    ):
        return key
    if upos == "PROPN":
        return None if dependency in ("flat", "compound") else "person"
    is_content = upos in _CONTENT and key not in FUNCTION_WORDS
    return syntax.lemmas[word] if is_content else PRONOUNS.get(key)


def _filler(syntax: Syntax, role: str, span: ContentSpan) -> int | None:
    """The word whose concept is the argument: its head, or the conjunction that joins several."""
    if not role.startswith(":ARG") and syntax.keys[span.start] in _OWN_CONCEPTS:
        return None
    head = syntax.head_of(span)
    conjuncts = [
        w for w in span.places if (syntax.parents[w], syntax.dependencies[w]) == (head, "conj")
    ]
    return syntax.dependent_by("cc").get(conjuncts[-1]) if conjuncts else head
