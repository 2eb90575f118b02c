"""Which column of a table, or field of a record, holds the text."""

import re
from collections.abc import Iterable, Mapping, Sequence

from parser_backend.problem import InputError

TEXT_NAMES = (
    *("text", "full_text", "sentence", "tweet", "tweet_text", "utterance", "transcription"),
    *("content", "body", "message", "post", "comment", "review"),
)
_ABOUT_THE_TEXT = re.compile("gloss|translation", re.IGNORECASE)


class UnclearColumnError(InputError):
    """A person has to say which of `columns` holds the text."""

    def __init__(self, message: str, columns: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.columns = columns


def find_column(names: Iterable[str], wanted: Iterable[str]) -> str | None:
    """The first of `wanted` that is among `names`, however it is spelled.

    >>> find_column(["ID", "Full Text "], TEXT_NAMES)
    'Full Text '
    """
    names = list(names)
    spellings = {_plain(name): name for name in reversed(names)}
    found = (name if name in names else spellings.get(_plain(name)) for name in wanted)
    return next((name for name in found if name is not None), None)


def choose_text_column(rows: Sequence[Mapping[str, object]], wanted: str | None, file: str) -> str:
    """The column that the user named, else one named as usual, else the only one with prose."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    if found := find_column(names, [wanted] if wanted else TEXT_NAMES):
        return found
    wordy = [
        name for name in names if sum(is_wordy(row.get(name)) for row in rows) >= len(rows) / 2
    ]
    original = [name for name in wordy if not _ABOUT_THE_TEXT.search(name)]
    if not wanted and len(candidates := original or wordy or names) == 1:
        return candidates[0]
    cause = f"has no column `{wanted}`" if wanted else "has no column that is plainly the text"
    choices = ", ".join(f"`{name}`" for name in names)
    advice = f"give one of {choices} as the text column (--text-column)"
    raise UnclearColumnError(f"{file} {cause}: {advice}", names)


def is_wordy(cell: object) -> bool:
    return isinstance(cell, str) and len(re.findall(r"[^\W\d]\S*|[。！？]", cell)) > 2


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())
