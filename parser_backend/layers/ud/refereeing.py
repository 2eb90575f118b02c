"""Several people's UD analyses. A word's head, relation and enhanced edges are decided together."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from parser_backend.layers.ud.enhanced import basic_edge, write_deps
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.value import BLANK, Analysis, Row
from parser_backend.review.referee import Coding, Measure, Referee, Statement, cell, contents
from parser_backend.sentence import Sentence

_CELLS = ("upos", "xpos", "lemma", "feats", "misc")
_ARC = ("head", "deprel", "deps")


class UdReferee(Referee[Analysis]):
    measures = (
        Measure("las", "LAS"),
        Measure("uas", "UAS"),
        Measure("upos_kappa", "Kappa on UPOS", "kappa"),
        Measure("xpos_kappa", "Kappa on XPOS", "kappa"),
        Measure("deprel_kappa", "Kappa on relations", "kappa"),
    )
    aspects = ("empty node", "arc", *_CELLS, "range")

    def codings(self, value: Analysis, sentence: Sentence) -> Mapping[str, Coding]:
        columns = {
            "upos_kappa": [row.upos for row in value.words],
            "xpos_kappa": [row.xpos for row in value.words],
            "deprel_kappa": [universal(row.deprel) for row in value.words],
        }
        return {
            name: {word: label for word, label in enumerate(labels) if label != BLANK}
            for name, labels in columns.items()
        }

    def statements(self, values: Sequence[Analysis], sentence: Sentence) -> list[list[Statement]]:
        return [list(_statements(value, sentence)) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Analysis:
        rows: list[dict[str, Any]] = [{} for _ in sentence.words]
        for word, *arc in contents(statements, "arc"):
            rows[word].update(zip(_ARC, arc, strict=True))
        for column in _CELLS:
            for word, text in contents(statements, column):
                rows[word][column] = text
        return Analysis(
            tuple(Row(**row) for row in rows),
            tuple(sorted(contents(statements, "range"), key=lambda range_: range_.token)),
            tuple(sorted(contents(statements, "empty node"), key=lambda node: node[:2])),
        )


def _statements(value: Analysis, sentence: Sentence) -> Iterator[Statement]:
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
