"""The columns of tags and of the tree, in which `*` stands for the word: `(TOP(S(NP*)`."""

from collections.abc import Iterator

from parser_backend.formats.base import Output
from parser_backend.formats.conll12 import table as columns
from parser_backend.formats.conll12.brackets import BracketError, is_cell
from parser_backend.formats.conll12.table import BLANK, OUTSIDE, Table
from parser_backend.layers.phrasing.phrases import PhraseError
from parser_backend.layers.trees.spelling import NO_TAG, spell
from parser_backend.layers.trees.syntax import parse
from parser_backend.layers.trees.value import EMPTY_TAG, Tree

PREDICTED_BY = "tree_predicted_by"
"""The key of the comment that marks the tree as a prediction. Frames have the usual one."""


def tree_in(table: Table) -> Tree | None:
    """None if the columns only hold the place of one. Raises BracketError."""
    if set(table.column(columns.TREE)) <= {BLANK, OUTSIDE}:
        return None
    try:
        tree = parse("\n".join(_lines(table))).tree
    except PhraseError as error:
        row = error.problem.place.line - 1 if error.problem.place else 0
        raise BracketError(row, str(error)) from error
    return tree if tree.constituents or any(tree.tags) else None


def write_tree(tree: Tree, output: Output) -> list[list[str]]:
    """Each word's tag and its piece of the tree."""
    output.left_out.update("empty elements" for leaf in tree.leaves if leaf.empty)
    tree = tree.without_empty_elements()
    tree = tree if tree.is_whole else tree.wrapped()
    cells = []
    for word, opening, closing in tree.walk():
        labels = (phrase.label.replace(OUTSIDE, "_") or "TOP" for phrase in opening)
        piece = "".join(f"({label}" for label in labels) + OUTSIDE + ")" * closing
        cells.append([tree.leaves[word].tag or NO_TAG, piece])
    return cells


def _lines(table: Table) -> Iterator[str]:
    for number, row in enumerate(table.rows):
        tag, piece = row[columns.TAG], row[columns.TREE]
        if not is_cell(piece):
            raise BracketError(number, f"`{piece}` should look like `(S(NP*`, `*` or `*)`")
        tag = NO_TAG if tag in ("", BLANK, EMPTY_TAG) else spell(tag)
        yield piece.replace(OUTSIDE, f"({tag} word)")
