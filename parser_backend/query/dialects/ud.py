"""Searching and rewriting UD as in Grew: FEATS and MISC are features, and `E:` marks DEPS.

Treebanks are large, so the batch is cut straight from CoNLL-U's lines, without reading each value.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from itertools import compress, count, pairwise
from typing import ClassVar

from parser_backend.layers.ud.editing import EditableTable
from parser_backend.layers.ud.enhanced import Dep, read_deps
from parser_backend.layers.ud.inventory import FEATS
from parser_backend.layers.ud.notation import COLUMNS
from parser_backend.layers.ud.value import BLANK, TOP, Id, UdAnalysis, sort_features, split_features
from parser_backend.problem import InputError
from parser_backend.query.dialects.base import Dialect, MatchedEdge, Reviser
from parser_backend.query.graph_batch import BEFORE_ALL, KIND, Arc, Cells, Column, GraphBatch, Memo
from parser_backend.query.syntax import ENHANCED, LABEL, NUMBER, Test
from parser_backend.sentence import Sentence

_ROOT_LINE = "\t".join(["0", *BLANK * 9])
_RANGE_OR_EMPTY = re.compile(r"\n[0-9]+([-.])[^\n]*")
_RANGE = re.compile(r"^([0-9]+)-([0-9]+)\t([^\t]*)", re.MULTILINE)
_UNIVERSAL_FEATURES = frozenset(label.partition("=")[0] for label in FEATS)
_IN_MISC, _RAW_MISC = "__MISC__", "__RAW_MISC__"
_ROOT_FORM = "__0__"
_OF_EMPTY_NODES = {"wordform": "__EMPTY__", "textform": BLANK}


class UdGraphBatch(GraphBatch):
    """A batch of UD trees. Each sentence has its root, then its words, then its empty nodes."""

    def __init__(self, texts: Sequence[str]) -> None:
        tables = list(map(_in_node_order, texts))
        super().__init__([table.count("\n") + 1 for table in tables])
        self._cells = Cells("\n".join([*tables, ""]), len(COLUMNS))
        self._ids, self._texts = self._cut("id"), texts

    def arcs(self, admits: Callable[[str], bool], *, enhanced: bool = False) -> list[Arc]:
        if enhanced:
            return self._enhanced_arcs(admits)
        labels, heads, starts = self._cut("deprel"), self._cut("head"), self.starts
        arcs = []
        for node in compress(count(), map(admits, labels)):
            if heads[node] != BLANK and "." not in self._ids[node]:
                owner = self.owners[node]
                head = starts[owner] + int(heads[node])
                if head < starts[owner + 1] and self._ids[head] == heads[node]:
                    arcs.append((head, node, labels[node], "arc"))
        return arcs

    def words(self, node: int) -> tuple[int, ...]:
        id = self._ids[node]
        return () if "." in id else BEFORE_ALL if id == "0" else (int(id) - 1,)

    def positions(self, node: int) -> tuple[int, ...]:
        return (self._positions[node],) if node in self._positions else self.words(node)

    def id(self, node: int) -> str:
        return (Id.parse(self._ids[node]) or TOP).node

    def of_kind(self, kind: str) -> Iterable[int]:
        if kind == "root":
            return self.starts[:-1]
        sentences = (range(*ends) for ends in pairwise(self.starts))
        if kind == "empty":
            sentences = (nodes for nodes in sentences if "." in self._ids[nodes[-1]])
        return [node for nodes in sentences for node in nodes if _kind(self._ids[node]) == kind]

    @cached_property
    def _positions(self) -> dict[int, int]:
        """Each node's position in word order, for the sentences that have empty nodes."""
        positions = dict[int, int]()
        for start, end in pairwise(self.starts):
            if "." in self._ids[end - 1]:
                nodes = sorted(range(start, end), key=lambda n: Id.parse(self._ids[n]) or TOP)
                positions.update(zip(nodes, count(-1)))
        return positions

    def _cut(self, column: str) -> list[str]:
        return self._cells.column(COLUMNS.index(column))

    def _column(self, feature: str) -> Column:
        if feature == KIND:
            return Memo(_kind).over(self._ids)
        if feature in ("form", LABEL):
            forms: list[str | None] = list(self._cut("form"))
            for root in self.starts[:-1]:
                forms[root] = _ROOT_FORM if feature == "form" else None
            return forms
        if feature in COLUMNS[2:]:
            return [None if cell == BLANK else cell for cell in self._cut(feature)]
        if feature in _OF_EMPTY_NODES:
            return self._spellings(feature)
        if feature == _RAW_MISC:
            return Memo(_unless_features).over(self._cut("misc"))
        name = _layered(feature.removeprefix(_IN_MISC))
        value_in = Memo(partial(_value_in, name))
        if feature.startswith(_IN_MISC):
            return value_in.over(self._cut("misc"))
        if name.partition("[")[0] in _UNIVERSAL_FEATURES:
            return value_in.over(self._cut("feats"))
        pairs = zip(
            value_in.over(self._cut("feats")), value_in.over(self._cut("misc")), strict=True
        )
        return [in_feats or in_misc for in_feats, in_misc in pairs]

    def _spellings(self, feature: str) -> Column:
        """Compute the `textform` (as in the text) or `wordform` column. MISC overrules both."""
        forms = list(self.column(LABEL))
        for node in self.of_kind("empty"):
            forms[node] = _OF_EMPTY_NODES[feature]
        for text, root in zip(self._texts, self.starts, strict=False):
            for first, last, token in _RANGE.findall(text) if feature == "textform" else ():
                for number in range(int(first), int(last) + 1):
                    forms[root + number] = token if number == int(first) else BLANK
        given = self.column(_IN_MISC + feature)
        return [own or form for own, form in zip(given, forms, strict=True)]

    def _enhanced_arcs(self, admits: Callable[[str], bool]) -> list[Arc]:
        def admitted(cell: str) -> list[tuple[str, str]]:
            edges = ((str(head), ENHANCED + label) for head, label in read_deps(cell).edges)
            return [edge for edge in edges if admits(edge[1])]

        edges, arcs = Memo(admitted).over(self._cut("deps")), []
        for node in compress(count(), edges):
            start, end = self.starts[self.owners[node] : self.owners[node] + 2]
            ids = self._ids[start:end]
            arcs += [
                (start + ids.index(head), node, label, "secondary")
                for head, label in edges[node]
                if head in ids
            ]
        return arcs


def _in_node_order(text: str) -> str:
    lines = f"{_ROOT_LINE}\n{text}" if text else _ROOT_LINE
    if not (others := list(_RANGE_OR_EMPTY.finditer(lines))):
        return lines
    return _RANGE_OR_EMPTY.sub("", lines) + "".join(line[0] for line in others if line[1] == ".")


def _kind(id: str) -> str:
    return "root" if id == "0" else "empty" if "." in id else "word"


def _layered(feature: str) -> str:
    """Convert Grew's spelling of a layered feature, `Number__psor`, to `Number[psor]`."""
    return re.sub(r"(?<=[^_])__([^_]+)$", r"[\1]", feature)


def _unless_features(cell: str) -> str | None:
    return None if cell == BLANK or all("=" in item for item in cell.split("|")) else cell


def _value_in(name: str, cell: str) -> str | None:
    return f"|{cell}".partition(f"|{name}=")[2].partition("|")[0] or None


class UdReviser(Reviser):
    """Applies a rewrite's commands to a UD tree.

    Arcs go just where the commands put them, so the tree may be broken until the last one.
    """

    @cached_property
    def _before(self) -> UdAnalysis:
        value: UdAnalysis = self.layer.read(self.text, self.sentence).require()
        return value

    @cached_property
    def _table(self) -> EditableTable:
        return EditableTable.thaw(self._before)

    def set(self, node: str, feature: str, value: str) -> None:
        id, in_misc = self._id(node), feature.startswith(_IN_MISC)
        feature = "misc" if feature == _RAW_MISC else _layered(feature.removeprefix(_IN_MISC))
        if id == TOP or feature in ("id", NUMBER, "form", LABEL, KIND, "head"):
            raise InputError(
                f"`{feature}` cannot be set on {'the root' if id == TOP else 'a word'}"
            )
        if set(value) & set("\t\r\n") or (feature not in COLUMNS and "|" in value):
            raise InputError(f"`{feature}` can hold no tab, line break or `|`")
        row = self._table.rows[id]
        if feature == "deprel":
            self._table.move(id, self._table.head(id), value or BLANK)
            return
        if feature not in COLUMNS:
            column = "misc" if in_misc or self._is_in_misc(id, feature) else "feats"
            feature, value = column, _with_item(getattr(row, column), feature, value)
        cell = sort_features(value) if feature == "feats" else value or BLANK
        self._table.rows[id] = row._replace(**{feature: cell})  # type: ignore[arg-type]

    def delete(self, node: str) -> None:
        raise InputError("every layer shares the words, so a rewrite cannot delete one")

    def add(self, tie: MatchedEdge) -> None:
        head, dependent = self._id(tie.head), self._id(tie.dependent)
        if dependent == TOP:
            raise InputError("the root cannot be a dependent")
        if tie.label.startswith(ENHANCED):
            self._table.enhance()
            new = Dep(head, tie.label.removeprefix(ENHANCED))
            self._table.set_edges(dependent, [*self._table.edges(dependent), new])
        elif head.rank or dependent.rank:
            raise InputError("an empty node has only enhanced edges: start the label with `E:`")
        else:
            self._table.move(dependent, head, tie.label or self._table.rows[dependent].deprel)

    def remove(self, tie: MatchedEdge) -> None:
        head, dependent = self._id(tie.head), self._id(tie.dependent)
        if tie.label.startswith(ENHANCED):
            old = Dep(head, tie.label.removeprefix(ENHANCED))
            self._table.set_edges(dependent, [e for e in self._table.edges(dependent) if e != old])
        elif (self._table.head(dependent), self._table.rows[dependent].deprel) == (head, tie.label):
            self._table.move(dependent, None, BLANK)

    def replace(self, old: MatchedEdge, new: MatchedEdge) -> None:
        if old.label.startswith(ENHANCED):
            self.remove(old)
            new = new._replace(label=ENHANCED + new.label.removeprefix(ENHANCED))
        self.add(new)

    def finished(self) -> str:
        before = EditableTable.thaw(self._before)
        moved = any(self._table.head(id) != before.head(id) for id in before.rows)
        if moved and before.is_connected:
            self._table.reconnect()
        value = self._table.freeze(self._before.ranges)
        return self.layer.editor().rewrite(self.text, value, self.sentence)

    def _id(self, node: str) -> Id:
        return next(id for id in (TOP, *self._table.rows) if id.node == node)

    def _is_in_misc(self, id: Id, feature: str) -> bool:
        """Whether to set a feature in MISC rather than FEATS.

        A feature stays in its column. A new one goes to FEATS if the corpus knows it there.
        """
        row = self._table.rows[id]
        if feature.partition("[")[0] in _UNIVERSAL_FEATURES:
            return False
        if _value_in(feature, row.feats) or _value_in(feature, row.misc):
            return not _value_in(feature, row.feats)
        own = self.conventions.label_sets.get("feats")
        names = {label.partition("=")[0] for label in (own.labels if own else ())}
        return names.isdisjoint([feature, feature.partition("[")[0]])


def _with_item(cell: str, name: str, value: str) -> str:
    items = split_features(cell)
    place = next((n for n, item in enumerate(items) if item.startswith(f"{name}=")), len(items))
    items[place : place + 1] = [f"{name}={value}"] if value else []
    return "|".join(items)


class UdDialect(Dialect):
    reviser = UdReviser
    reads_alone = True
    hidden: ClassVar[Mapping[str, Mapping[str, str]]] = {
        "root": {"form": _ROOT_FORM},
        "empty": _OF_EMPTY_NODES,
    }
    indexed = ("form", "lemma")
    defining = ("upos",)

    def graph_batch(self, texts: Sequence[str], sentences: Sequence[Sentence]) -> GraphBatch:
        return UdGraphBatch(texts)

    def spelled(self, test: Test, *, of_edge: bool) -> frozenset[str]:
        if test.feature == KIND or test.literals & {_ROOT_FORM, *_OF_EMPTY_NODES.values()}:
            return frozenset()
        return frozenset(v.removeprefix(ENHANCED) if of_edge else v for v in test.literals)


DIALECT = UdDialect
