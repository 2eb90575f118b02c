"""A large JSON table whose entries are decoded when they are first used."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

import msgspec

V = TypeVar("V")


class LazyTable(Mapping[str, V]):
    """A text uses few of a lexicon's entries, and decoded they take ten times the memory.

    >>> table = LazyTable(msgspec.Raw(b'{"cat": [3, 1], "dog": [2]}'), tuple[int, ...])
    >>> table["cat"], "dog" in table, table.get("owl")
    ((3, 1), True, None)
    """

    def __init__(self, table: msgspec.Raw, kind: Any) -> None:
        self._entries: dict[str, Any] = msgspec.json.decode(table, type=dict[str, msgspec.Raw])
        self._decoder = msgspec.json.Decoder(kind)

    def __getitem__(self, key: str) -> V:
        entry: V = self._entries[key]
        if isinstance(entry, msgspec.Raw):
            entry = self._entries[key] = self._decoder.decode(entry)
        return entry

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)
