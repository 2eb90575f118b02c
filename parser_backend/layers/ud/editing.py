"""Edits of a UD analysis in the picture and the table. The enhanced graph follows the tree.

| Action | Nodes | Key | Value |
|---|---|---|---|
| `attach` | dependent, head | | a label, if it is to change |
| `detach` | dependent | | |
| `set` | node | a column's name | the cell |
| `attach-enhanced` | dependent, head | | the label |
| `remove-edge` | head, dependent | `arc` or `secondary` | a label, to remove just that edge |
| `add-empty` | the node that it follows | | its form |
| `remove-empty` | empty node | | |
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from parser_backend.graph import slot
from parser_backend.guidance import EditIntent
from parser_backend.layers.base import Edit
from parser_backend.layers.ud import enhanced
from parser_backend.layers.ud.enhanced import UNSPECIFIED, Dep, read_deps, write_deps
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.value import (
    BLANK,
    RANGE,
    TOP,
    EmptyNode,
    Id,
    Range,
    Row,
    UdAnalysis,
    sort_features,
)
from parser_backend.problem import InputError, unknown_name

# An analysis while it is being changed, with the enhanced graph following the basic tree.


_COPY_OF = re.compile(r"(?<![^|])CopyOf=([0-9]+)(?![^|])")


@dataclass
class EditableTable:
    """A mutable UD analysis: the rows of words and empty nodes, and the `forms` of the latter."""

    rows: dict[Id, Row]
    forms: dict[Id, str]

    @classmethod
    def thaw(cls, value: UdAnalysis) -> Self:
        forms = {Id(node.after, node.rank): node.form for node in value.empty_nodes}
        return cls(enhanced.rows_by_id(value), forms)

    def freeze(self, ranges: Iterable[Range]) -> UdAnalysis:
        rows = sorted(self.rows.items())
        return UdAnalysis(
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
        """Set a word's basic arc. Its enhanced edge follows, keeping its case marker if it can."""
        old = self.rows[word]
        new = old._replace(head=head.number if head else None, deprel=label)
        self.rows[word] = new
        matching_edge, basic = enhanced.matching_edge(old), enhanced.basic_edge(new)
        edges = [edge for edge in self.edges(word) if edge != matching_edge]
        if basic and matching_edge and universal(label) == universal(old.deprel):
            basic = basic._replace(label=label + matching_edge.label.removeprefix(old.deprel))
        if basic and self.is_enhanced and (matching_edge or old.head is None or not edges):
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

    def renumbered(self, ids: Mapping[Id, Id], kept: Iterable[Id] | None = None) -> "EditableTable":
        """Copy the rows of `kept` under new `ids`, dropping edges from nodes without one."""
        ids = {TOP: TOP, **ids}
        table = EditableTable({}, {})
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
        """Choose a default enhanced edge for an empty node."""
        root = next((word for word in self.roots() if word not in lost), None)
        return Dep(root, UNSPECIFIED) if root else Dep(TOP, "root")


# Changes to basic arcs that leave a tree a tree.


def attach(table: EditableTable, dependent: Id, head: Id, label: str = "") -> None:
    """Put a word under a head.

    A head that lay under the word first takes the word's place. A new root takes the old root as
    a dependent. An arc that is thereby reversed keeps its label.
    """
    _require_word(dependent)
    if head.rank:
        raise InputError("an empty node can be a head only in the enhanced graph")
    if head == dependent:
        raise InputError("a word cannot be its own head")
    was_connected = table.is_connected
    place, role = table.head(dependent), table.rows[dependent].deprel
    if head == TOP:
        for root in table.roots():
            if root != dependent:
                _move(table, root, dependent, role if place == root else UNSPECIFIED)
    elif dependent in table.ancestors(head):
        if table.head(head) == dependent:
            label = label or table.rows[head].deprel
        _move(table, head, None if place == head else place, role)
    _move(table, dependent, head, label or role)
    if was_connected:
        table.reconnect()


def detach(table: EditableTable, word: Id) -> None:
    _require_word(word)
    table.move(word, None, BLANK)


def _relabel(table: EditableTable, word: Id, label: str) -> None:
    """Set a word's relation. The label `root` also makes it the root."""
    _require_word(word)
    if universal(label) == "root":
        attach(table, word, TOP, label)
    else:
        table.move(word, table.head(word), label)


def follow(value: UdAnalysis, rows: Sequence[Row]) -> UdAnalysis:
    """Replace the words' rows, and update the enhanced graph to follow their arcs."""
    table = EditableTable.thaw(value)
    was_connected = table.is_connected
    for word, row in ((Id(number), row) for number, row in enumerate(rows, 1)):
        if (row.head, row.deprel) != (table.rows[word].head, table.rows[word].deprel):
            table.move(word, None if row.head is None else Id(row.head), row.deprel)
        table.rows[word] = row._replace(deps=table.rows[word].deps)
    if was_connected:
        table.reconnect()
    return table.freeze(value.ranges)


def _move(table: EditableTable, word: Id, head: Id | None, label: str) -> None:
    """Move a word, and see that it is labelled `root` just if it is the root."""
    if (head == TOP) != (universal(label) == "root"):
        label = "root" if head == TOP else UNSPECIFIED
    table.move(word, head, label)


def _require_word(node: Id) -> None:
    if node == TOP:
        raise InputError("the root cannot be a dependent")
    if node.rank:
        raise InputError("an empty node has a head only in the enhanced graph")


_NO_RANGES = "a range cannot be a head or a dependent: choose one of its words"


def apply(value: UdAnalysis, edit: Edit) -> UdAnalysis:
    action = edit.chosen_from(_ACTIONS, "UD edit")
    table = EditableTable.thaw(value)
    nodes = [_find(table, node) for node in edit.nodes]
    action(table, edit._replace(value=" ".join(edit.value.split())), *nodes)
    return table.freeze(value.ranges)


def intent(edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
    """Say which decisions an edit was meant to make.

    A move decides only the arc that was named, and not those that made room or followed.
    """
    everything = EditIntent.from_difference(before, after)
    if edit.action == "set":
        columns = [edit.key]
    elif edit.action == "attach":
        columns = ["head", "deprel"] if edit.value else ["head"]
    elif edit.action == "detach" or (edit.action == "remove-edge" and edit.key != "secondary"):
        columns = ["head"]
    else:
        return everything
    node = edit.nodes[1 if edit.action == "remove-edge" else 0]
    meant = {slot(node, column) for column in columns}
    return EditIntent(
        meant & after.keys(), [pair for pair in everything.rejected if pair[0] in meant]
    )


def _find(table: EditableTable, node: str) -> Id:
    if node.startswith(RANGE):
        raise InputError(_NO_RANGES)
    found = next((id for id in (TOP, *table.rows) if id.node == node), None)
    if found is None:
        raise InputError(f"the sentence has no node `{node}`")
    return found


def _attach(table: EditableTable, edit: Edit, dependent: Id, head: Id) -> None:
    attach(table, dependent, head, _label(edit.value))


def _detach(table: EditableTable, edit: Edit, dependent: Id) -> None:
    detach(table, dependent)


def _set(table: EditableTable, edit: Edit, node: Id) -> None:
    keys = (*Row._fields, "form") if node.rank else Row._fields
    if node == TOP:
        raise InputError("the root has no columns to set")
    if edit.key == "form" and not node.rank:
        raise InputError("every layer shares the words, so respell one with the token tools")
    if edit.key not in keys:
        raise unknown_name("column", edit.key, keys)
    cell = edit.value or BLANK
    if edit.key == "form":
        table.forms[node] = cell
    elif edit.key == "head":
        _set_head(table, node, cell)
    elif edit.key == "deprel":
        _relabel(table, node, _label(cell))
    else:
        tidy = _TIDY.get(edit.key, str)
        table.rows[node] = table.rows[node]._replace(**{edit.key: tidy(cell)})  # type: ignore[arg-type]


def _set_head(table: EditableTable, word: Id, cell: str) -> None:
    head = Id.parse(cell)
    if cell == BLANK:
        detach(table, word)
    elif head and (head == TOP or head in table.rows):
        attach(table, word, head)
    elif "-" in cell[1:]:
        raise InputError(_NO_RANGES)
    else:
        raise InputError(f"there is no word `{cell}`: write a word's ID, or 0 for the root")


def _attach_enhanced(table: EditableTable, edit: Edit, dependent: Id, head: Id) -> None:
    if dependent in (TOP, head):
        raise InputError("an edge leads to a word or an empty node, from another node")
    label = _label(edit.value) or ("root" if head == TOP else UNSPECIFIED)
    table.enhance()
    table.set_edges(dependent, [*table.edges(dependent), Dep(head, label)])


def _remove_edge(table: EditableTable, edit: Edit, head: Id, dependent: Id) -> None:
    row = table.rows.get(dependent, Row())
    if edit.key == "secondary":
        edges = set(read_deps(row.deps).edges)
        secondary = edges - {enhanced.matching_edge(row)}
        if doomed := {e for e in secondary if e.head == head and edit.value in ("", e.label)}:
            return table.set_edges(dependent, edges - doomed)
    elif row.head is not None and Id(row.head) == head:
        return detach(table, dependent)
    raise InputError(f"there is no such edge from {head} to {dependent}")


def _add_empty(table: EditableTable, edit: Edit, after: Id) -> None:
    table.enhance()
    _shift_ranks(table, after, +1)
    new = Id(after.number, after.rank + 1)
    table.rows[new], table.forms[new] = Row(), edit.value or BLANK


def _remove_empty(table: EditableTable, edit: Edit, node: Id) -> None:
    if not node.rank:
        raise InputError("this is not an empty node: words are changed with the token tools")
    had_dependents = any(edge.head == node for id in table.rows for edge in table.edges(id))
    del table.rows[node]
    _shift_ranks(table, node, -1)
    if had_dependents:
        table.reconnect()


def _shift_ranks(table: EditableTable, after: Id, by: int) -> None:
    """Renumber the empty nodes between `after` and the next word."""
    later = {id for id in table.rows if id.number == after.number and id > after}
    shifted = table.renumbered(
        {id: Id(id.number, id.rank + by * (id in later)) for id in table.rows}
    )
    table.rows, table.forms = shifted.rows, shifted.forms


def _label(text: str) -> str:
    if " " in text or "|" in text:
        raise InputError(f"`{text}` cannot be a label: it may hold neither a space nor `|`")
    return text


def _sort_deps(cell: str) -> str:
    return write_deps(*read_deps("|".join(cell.replace("|", " ").split()) or BLANK))


_TIDY: dict[str, Callable[[str], str]] = {
    "upos": _label,
    "feats": sort_features,
    "deps": _sort_deps,
}
_ACTIONS: dict[str, tuple[Callable[..., None], int]] = {
    "attach": (_attach, 2),
    "detach": (_detach, 1),
    "set": (_set, 1),
    "attach-enhanced": (_attach_enhanced, 2),
    "remove-edge": (_remove_edge, 2),
    "add-empty": (_add_empty, 1),
    "remove-empty": (_remove_empty, 1),
}
