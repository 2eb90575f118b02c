"""An analysis while it is being changed, with the enhanced graph following the basic tree."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from parser_backend.layers.ud import enhanced
from parser_backend.layers.ud.enhanced import UNSPECIFIED, Dep, read_deps, write_deps
from parser_backend.layers.ud.ids import TOP, Id
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.value import Analysis, EmptyNode, Range, Row

_COPY_OF = re.compile(r"(?<![^|])CopyOf=([0-9]+)(?![^|])")


@dataclass
class Table:
    """The rows of words and empty nodes, and the `forms` of the latter."""

    rows: dict[Id, Row]
    forms: dict[Id, str]

    @classmethod
    def thaw(cls, value: Analysis) -> Self:
        forms = {Id(node.after, node.rank): node.form for node in value.empty_nodes}
        return cls(enhanced.rows_by_id(value), forms)

    def freeze(self, ranges: Iterable[Range]) -> Analysis:
        rows = sorted(self.rows.items())
        return Analysis(
            tuple(row for id, row in rows if not id.rank),
            tuple(ranges),
            tuple(
                EmptyNode(id.number, id.rank, self.forms[id], row) for id, row in rows if id.rank
            ),
        )

    @property
    def is_enhanced(self) -> bool:
        return enhanced.is_enhanced(self.rows)

    @property
    def is_connected(self) -> bool:
        return not enhanced.unreached(self.rows)

    def head(self, word: Id) -> Id | None:
        number = self.rows[word].head
        return None if number is None else Id(number)

    def roots(self) -> list[Id]:
        return sorted(id for id, row in self.rows.items() if row.head == 0 and not id.rank)

    def ancestors(self, word: Id) -> list[Id]:
        """The words above this one, nearest first. A cycle is followed once."""
        path = [word]
        while (head := self.head(path[-1])) and head in self.rows and head not in path:
            path.append(head)
        return path[1:]

    def edges(self, node: Id) -> tuple[Dep, ...]:
        return read_deps(self.rows[node].deps).edges

    def set_edges(self, node: Id, edges: Iterable[Dep]) -> None:
        row = self.rows[node]
        before = read_deps(row.deps)
        if (edges := tuple(edges)) != before.edges:
            self.rows[node] = row._replace(deps=write_deps(edges, before.unreadable))

    def move(self, word: Id, head: Id | None, label: str) -> None:
        """Set a word's basic arc. Its twin follows, and keeps its case marker if it can."""
        old = self.rows[word]
        new = old._replace(head=head.number if head else None, deprel=label)
        self.rows[word] = new
        twin, basic = enhanced.twin(old), enhanced.basic_edge(new)
        edges = [edge for edge in self.edges(word) if edge != twin]
        if basic and twin and universal(label) == universal(old.deprel):
            basic = basic._replace(label=label + twin.label.removeprefix(old.deprel))
        if basic and self.is_enhanced and (twin or old.head is None or not edges):
            edges.append(basic)
        self.set_edges(word, edges)

    def enhance(self) -> None:
        """Start the enhanced graph as a copy of the basic tree, unless there is one."""
        if not self.is_enhanced:
            for word, row in self.rows.items():
                self.set_edges(word, filter(None, [enhanced.basic_edge(row)]))

    def reconnect(self) -> list[Id]:
        """Give an enhanced edge to just enough nodes that the root reaches all. Returns them."""

        def urgency(node: Id) -> tuple[bool, bool, int]:
            return bool(self.edges(node)), not node.rank, len(self.ancestors(node))

        mended: list[Id] = []
        while lost := [node for node in enhanced.unreached(self.rows) if node not in mended]:
            node = min(lost, key=urgency)
            edge = self._anchor(lost) if node.rank else enhanced.basic_edge(self.rows[node])
            self.set_edges(node, filter(None, [*self.edges(node), edge]))
            mended.append(node)
        return [node for node in mended if self.edges(node)]

    def renumbered(self, ids: Mapping[Id, Id], kept: Iterable[Id] | None = None) -> "Table":
        """The rows of `kept` under their new `ids`. Edges from nodes without one are dropped."""
        ids = {TOP: TOP, **ids}
        table = Table({}, {})
        for old in [id for id in self.rows if id in ids] if kept is None else kept:
            new, row = ids[old], self.rows[old]
            head = None if row.head is None else ids.get(Id(row.head))
            misc = _COPY_OF.sub(lambda m: f"CopyOf={ids.get(Id(int(m[1])), -1)}", row.misc)
            table.rows[new] = row._replace(head=head.number if head else None, misc=misc)
            moved = (Dep(ids[e.head], e.label) for e in self.edges(old) if e.head in ids)
            table.set_edges(new, (edge for edge in moved if edge.head != new))
            if old.rank:
                table.forms[new] = self.forms[old]
        return table

    def _anchor(self, lost: list[Id]) -> Dep:
        """Where an empty node hangs when nothing better is known."""
        root = next((word for word in self.roots() if word not in lost), None)
        return Dep(root, UNSPECIFIED) if root else Dep(TOP, "root")
