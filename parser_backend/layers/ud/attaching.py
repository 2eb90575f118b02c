"""Changes to basic arcs that leave a tree a tree."""

from collections.abc import Sequence

from parser_backend.layers.ud.enhanced import UNSPECIFIED
from parser_backend.layers.ud.ids import TOP, Id
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.table import Table
from parser_backend.layers.ud.value import BLANK, Analysis, Row
from parser_backend.problem import InputError


def attach(table: Table, dependent: Id, head: Id, label: str = "") -> None:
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


def detach(table: Table, word: Id) -> None:
    _require_word(word)
    table.move(word, None, BLANK)


def relabel(table: Table, word: Id, label: str) -> None:
    """To call a word `root` is to make it the root."""
    _require_word(word)
    if universal(label) == "root":
        attach(table, word, TOP, label)
    else:
        table.move(word, table.head(word), label)


def follow(value: Analysis, rows: Sequence[Row]) -> Analysis:
    """`value` with these rows for its words, and its enhanced graph following their arcs."""
    table = Table.thaw(value)
    was_connected = table.is_connected
    for word, row in ((Id(number), row) for number, row in enumerate(rows, 1)):
        if (row.head, row.deprel) != (table.rows[word].head, table.rows[word].deprel):
            table.move(word, None if row.head is None else Id(row.head), row.deprel)
        table.rows[word] = row._replace(deps=table.rows[word].deps)
    if was_connected:
        table.reconnect()
    return table.freeze(value.ranges)


def _move(table: Table, word: Id, head: Id | None, label: str) -> None:
    """Move a word, and see that it is labelled `root` just if it is the root."""
    if (head == TOP) != (universal(label) == "root"):
        label = "root" if head == TOP else UNSPECIFIED
    table.move(word, head, label)


def _require_word(node: Id) -> None:
    if node == TOP:
        raise InputError("the root cannot be a dependent")
    if node.rank:
        raise InputError("an empty node has a head only in the enhanced graph")
