"""Which column of a table, or field of a record, holds the text, and which its glosses."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from parser_backend.formats.source import NO_TIER, Source
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

_PLAIN_NAMES = (
    "text",
    "full_text",
    "sentence",
    "tweet",
    "tweet_text",
    "utterance",
    "transcription",
)
_VAGUE_NAMES = ("content", "body", "message", "post", "comment", "review")
TEXT_NAMES = (*_PLAIN_NAMES, *_VAGUE_NAMES)
_ABOUT_THE_TEXT = re.compile("gloss|translation", re.IGNORECASE)
_PERHAPS_ABOUT_IT = re.compile(r"english|meaning|(comment|note|remark)s?", re.IGNORECASE)
_SHOWN_WITH_THE_TEXT = {
    "translation": (
        "translation",
        re.compile(r"(free.)?translation|text_[a-z]{2,3}|text\[[a-z-]+\]|english", re.IGNORECASE),
    ),
    "glosses": ("gloss", re.compile("gloss(es)?", re.IGNORECASE)),
}
"""For each role, its usual key in the metadata, and all the keys that the workbench shows so."""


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
    if found := find_column(names, [wanted] if wanted else _PLAIN_NAMES):
        return found
    if not wanted and len(candidates := _candidates(rows, names)) == 1:
        return candidates[0]
    cause = f"has no column `{wanted}`" if wanted else "has no column that is plainly the text"
    choices = ", ".join(f"`{name}`" for name in names)
    advice = f"give one of {choices} as the text column (--text-column)"
    raise UnclearColumnError(f"{file} {cause}: {advice}", names)


def roles_beside(text: str | None, names: Sequence[str], source: Source) -> dict[str, str | None]:
    """The columns of the translation and the glosses: as the user named them, else by name."""
    known = ("text", *_SHOWN_WITH_THE_TEXT)
    if unknown := [role for role in source.roles if role not in known]:
        raise unknown_name("role for a table's column", unknown[0], known)
    others = [name for name in names if name != text]
    named: dict[str, str | None] = {}
    for role, wanted in source.roles.items():
        if role != "text":
            found = find_column(others, [wanted])
            if wanted != NO_TIER and (found is None or found in named.values()):
                free = ", ".join(f"`{name}`" for name in others if name not in named.values())
                raise InputError(
                    f"{source.name} has no free column `{wanted}` for the {role}:"
                    f" it has {free or 'none'}"
                )
            named[role] = found
    free_names = [name for name in others if name not in named.values()]
    return {
        role: named.get(role, next(filter(usual.fullmatch, free_names), None))
        for role, (_, usual) in _SHOWN_WITH_THE_TEXT.items()
    }


def translations_of(sentence: Sentence) -> list[str]:
    """The metadata that the workbench shows as a sentence's translations."""
    _, keys = _SHOWN_WITH_THE_TEXT["translation"]
    return [
        str(each.value) for each in sentence.metadata if each.value and keys.fullmatch(each.key)
    ]


def metadata_keys(text: str, names: Sequence[str], source: Source) -> dict[str, str]:
    """New keys for the columns that the user gave a role, or took one from."""
    keys: dict[str, str] = {}
    chosen = roles_beside(text, names, source)
    for role, (key, usual) in _SHOWN_WITH_THE_TEXT.items():
        if role in source.roles:
            displaced = (n for n in names if usual.fullmatch(n) and n not in chosen.values())
            keys |= {name: f"original_{name}" for name in displaced}
            if (name := chosen[role]) and not usual.fullmatch(name):
                keys[name] = key
    return keys


def _candidates(rows: Sequence[Mapping[str, object]], names: Sequence[str]) -> Sequence[str]:
    """The columns that could hold the text.

    Beside examples of a word or two, the only prose is their translation or a remark.
    """

    def mostly(test: Callable[[object], bool], among: Iterable[str]) -> list[str]:
        return [name for name in among if sum(test(row.get(name)) for row in rows) >= len(rows) / 2]

    lettered = mostly(lambda cell: isinstance(cell, str) and any(map(str.isalpha, cell)), names)
    original = [name for name in lettered if not _ABOUT_THE_TEXT.search(name)]
    if original == lettered and (vague := find_column(lettered, _VAGUE_NAMES)):
        return [vague]
    wordy = mostly(is_wordy, original)
    if all(_PERHAPS_ABOUT_IT.fullmatch(name.strip()) for name in wordy):
        return lettered if wordy or original != lettered else names
    return wordy


def is_wordy(cell: object) -> bool:
    return isinstance(cell, str) and len(re.findall(r"[^\W\d]\S*|[。！？]", cell)) > 2


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())
