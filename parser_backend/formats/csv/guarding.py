"""An apostrophe before a cell keeps a spreadsheet from running it as a formula."""

import re

_NEEDS_GUARD = re.compile(r"(?!-[0-9.]+\Z)'*[=+\-@＝＋－＠\s]|.*\s\Z", re.DOTALL)


def guard(cell: str) -> str:
    """
    >>> guard("=1+1"), guard("'tis"), guard("-5")
    ("'=1+1", "'tis", '-5')
    """
    return f"'{cell}" if _NEEDS_GUARD.match(cell) else cell


def unguard(cell: str) -> str:
    """The inverse of `guard`. A cell that has no guard loses the spaces around it."""
    return cell[1:] if cell.startswith("'") and _NEEDS_GUARD.match(cell, 1) else cell.strip()
