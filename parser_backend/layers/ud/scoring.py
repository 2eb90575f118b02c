"""The scores of the CoNLL 2018 shared task, and comparing several people's analyses."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from parser_backend.layers.base import Claim
from parser_backend.layers.ud.enhanced import basic_edge, write_deps
from parser_backend.layers.ud.inventory import FEATS, universal
from parser_backend.layers.ud.value import BLANK, Row, UdAnalysis, split_features
from parser_backend.review.referee import (
    Coding,
    Measure,
    Overlap,
    Referee,
    Statement,
    cell,
    contents,
)
from parser_backend.sentence import Sentence

# These features became universal after the shared task, so its scorer passes over them.
_LATER_FEATURES = {"Clusivity", "Deixis", "DeixisRef", "ExtPos", "Typo"}
_SCORED_FEATURES = {item.partition("=")[0] for item in FEATS} - _LATER_FEATURES
_UNTOUCHED = Row()[:-1]


def claims(value: UdAnalysis) -> dict[str, list[Claim]]:
    """What the CoNLL 2018 metrics count.

    Subtypes and language-specific features do not count. An untouched word claims nothing.
    """
    touched = [((n,), row) for n, row in enumerate(value.words) if row[:-1] != _UNTOUCHED]
    arcs = _arcs(value)
    return {
        "upos": [Claim(word, row.upos) for word, row in touched],
        "xpos": [Claim(word, row.xpos) for word, row in touched],
        "feats": [Claim(word, _scored_features(row.feats)) for word, row in touched],
        "lemma": [Claim(word, row.lemma) for word, row in touched],
        "uas": list(map(Claim, arcs)),
        "las": list(map(Claim._make, arcs.items())),
    }


def _arcs(value: UdAnalysis) -> dict[tuple[int, ...], str]:
    """Each word with its head, unless that is the root, and their universal relation."""
    return {
        (word, row.head - 1) if row.head else (word,): universal(row.deprel)
        for word, row in enumerate(value.words)
        if row.head is not None and row.head <= len(value.words)
    }


@lru_cache(maxsize=1 << 12)
def _scored_features(cell: str) -> str:
    feats = (f for f in split_features(cell) if f.partition("=")[0] in _SCORED_FEATURES)
    return "|".join(sorted(feats))


def accept_lemmas_without_gold(gold: Collection[Claim], found: Collection[Claim]) -> list[Claim]:
    """Count any predicted lemma as right where the gold standard gives none."""
    blank = {claim.words: claim for claim in gold if claim.label == BLANK}
    return [blank.get(claim.words, claim) for claim in found]


# Several people's UD analyses. A word's head, relation and enhanced edges are decided together.


_CELLS = ("upos", "xpos", "lemma", "feats", "misc")
_ARC = ("head", "deprel", "deps")


class UdReferee(Referee[UdAnalysis]):
    measures = (
        Measure("las", "LAS"),
        Measure("uas", "UAS"),
        Measure("upos_kappa", "Kappa on UPOS", "kappa"),
        Measure("xpos_kappa", "Kappa on XPOS", "kappa"),
        Measure("deprel_kappa", "Kappa on relations", "kappa"),
    )
    aspects = ("empty node", "arc", *_CELLS, "range")

    def overlaps(
        self, one: UdAnalysis, other: UdAnalysis, sentence: Sentence
    ) -> Mapping[str, Overlap]:
        ours, theirs = _arcs(one), _arcs(other)
        same = {"las": len(ours.items() & theirs.items()), "uas": len(ours.keys() & theirs.keys())}
        return {name: Overlap(both, len(ours), both, len(theirs)) for name, both in same.items()}

    def codings(self, value: UdAnalysis, sentence: Sentence) -> Mapping[str, Coding]:
        columns = {
            "upos_kappa": [row.upos for row in value.words],
            "xpos_kappa": [row.xpos for row in value.words],
            "deprel_kappa": [universal(row.deprel) for row in value.words],
        }
        return {
            name: {word: label for word, label in enumerate(labels) if label != BLANK}
            for name, labels in columns.items()
        }

    def statements(self, values: Sequence[UdAnalysis], sentence: Sentence) -> list[list[Statement]]:
        return [list(_statements(value, sentence)) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> UdAnalysis:
        rows: list[dict[str, Any]] = [{} for _ in sentence.words]
        for word, *arc in contents(statements, "arc"):
            rows[word].update(zip(_ARC, arc, strict=True))
        for column in _CELLS:
            for word, text in contents(statements, column):
                rows[word][column] = text
        return UdAnalysis(
            tuple(Row(**row) for row in rows),
            tuple(sorted(contents(statements, "range"), key=lambda range_: range_.token)),
            tuple(sorted(contents(statements, "empty node"), key=lambda node: node[:2])),
        )


def _statements(value: UdAnalysis, sentence: Sentence) -> Iterator[Statement]:
    empty = {}
    for node in value.empty_nodes:
        name, words = f"{node.after}.{node.rank}", (max(node.after - 1, 0),)
        says = f"{name} {node.form} {_filled(node.row)}"
        empty[name] = Statement("empty node", node, says, node.form, words, [("empty", name)])
    yield from empty.values()
    for word, row in enumerate(value.words):
        if (arc := (row.head, row.deprel, row.deps)) != (None, BLANK, BLANK):
            heads = {item.partition(":")[0] for item in row.deps.split("|")}
            needs = [statement for name, statement in empty.items() if name in heads]
            says = _arc_in_words(row, sentence)
            yield Statement("arc", (word, *arc), says, row.deprel, (word,), [("arc", word)], needs)
        yield from (cell(c, word, getattr(row, c)) for c in _CELLS if getattr(row, c) != BLANK)
    for range_ in value.ranges:
        form = sentence.tokens[range_.token].form
        says, topics = f"{form} {_filled(range_.row)}", [("range", range_.token)]
        yield Statement("range", range_, says, form, (), topics)


def _arc_in_words(row: Row, sentence: Sentence) -> str:
    head = f" of {sentence.words[row.head - 1]} ({row.head})" if row.head else ""
    basic = basic_edge(row)
    is_plain = row.deps == BLANK or (basic and row.deps == write_deps([basic]))
    return row.deprel + head + ("" if is_plain else f", enhanced {row.deps}")


def _filled(row: Row) -> str:
    return " ".join(str(text) for text in row if text not in (None, BLANK))
