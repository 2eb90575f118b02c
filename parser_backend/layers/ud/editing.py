"""Gestures in the picture and the table.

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

from collections.abc import Callable, Mapping

from parser_backend.graph import slot
from parser_backend.guidance import Verdict
from parser_backend.layers.base import Edit
from parser_backend.layers.ud import enhanced
from parser_backend.layers.ud.attaching import attach, detach, relabel
from parser_backend.layers.ud.enhanced import UNSPECIFIED, Dep, read_deps, write_deps
from parser_backend.layers.ud.features import sort_features
from parser_backend.layers.ud.ids import RANGE, TOP, Id
from parser_backend.layers.ud.table import Table
from parser_backend.layers.ud.value import BLANK, Analysis, Row
from parser_backend.problem import InputError, unknown_name

_NO_RANGES = "a range cannot be a head or a dependent: choose one of its words"


def apply(value: Analysis, edit: Edit) -> Analysis:
    action = edit.chosen_from(_ACTIONS, "UD edit")
    table = Table.thaw(value)
    nodes = [_find(table, node) for node in edit.nodes]
    action(table, edit._replace(value=" ".join(edit.value.split())), *nodes)
    return table.freeze(value.ranges)


def verdict(edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> Verdict:
    """A move decides only the arc that was named, and not those that made room or followed."""
    everything = Verdict.on_all(before, after)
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
    return Verdict(meant & after.keys(), [pair for pair in everything.rejected if pair[0] in meant])


def _find(table: Table, node: str) -> Id:
    if node.startswith(RANGE):
        raise InputError(_NO_RANGES)
    found = next((id for id in (TOP, *table.rows) if id.node == node), None)
    if found is None:
        raise InputError(f"the sentence has no node `{node}`")
    return found


def _attach(table: Table, edit: Edit, dependent: Id, head: Id) -> None:
    attach(table, dependent, head, _label(edit.value))


def _detach(table: Table, edit: Edit, dependent: Id) -> None:
    detach(table, dependent)


def _set(table: Table, edit: Edit, node: Id) -> None:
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
        relabel(table, node, _label(cell))
    else:
        tidy = _TIDY.get(edit.key, str)
        table.rows[node] = table.rows[node]._replace(**{edit.key: tidy(cell)})  # type: ignore[arg-type]


def _set_head(table: Table, word: Id, cell: str) -> None:
    head = Id.parse(cell)
    if cell == BLANK:
        detach(table, word)
    elif head and (head == TOP or head in table.rows):
        attach(table, word, head)
    elif "-" in cell[1:]:
        raise InputError(_NO_RANGES)
    else:
        raise InputError(f"there is no word `{cell}`: write a word's ID, or 0 for the root")


def _attach_enhanced(table: Table, edit: Edit, dependent: Id, head: Id) -> None:
    if dependent in (TOP, head):
        raise InputError("an edge leads to a word or an empty node, from another node")
    label = _label(edit.value) or ("root" if head == TOP else UNSPECIFIED)
    table.enhance()
    table.set_edges(dependent, [*table.edges(dependent), Dep(head, label)])


def _remove_edge(table: Table, edit: Edit, head: Id, dependent: Id) -> None:
    row = table.rows.get(dependent, Row())
    if edit.key == "secondary":
        edges = set(read_deps(row.deps).edges)
        secondary = edges - {enhanced.twin(row)}
        if doomed := {e for e in secondary if e.head == head and edit.value in ("", e.label)}:
            return table.set_edges(dependent, edges - doomed)
    elif row.head is not None and Id(row.head) == head:
        return detach(table, dependent)
    raise InputError(f"there is no such edge from {head} to {dependent}")


def _add_empty(table: Table, edit: Edit, after: Id) -> None:
    table.enhance()
    _shift_ranks(table, after, +1)
    new = Id(after.number, after.rank + 1)
    table.rows[new], table.forms[new] = Row(), edit.value or BLANK


def _remove_empty(table: Table, edit: Edit, node: Id) -> None:
    if not node.rank:
        raise InputError("this is not an empty node: words are changed with the token tools")
    had_dependents = any(edge.head == node for id in table.rows for edge in table.edges(id))
    del table.rows[node]
    _shift_ranks(table, node, -1)
    if had_dependents:
        table.reconnect()


def _shift_ranks(table: Table, after: Id, by: int) -> None:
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
