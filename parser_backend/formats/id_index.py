"""A number for each id in a file, in memory that does not grow with the file."""

import sqlite3

MOST_IN_MEMORY = 20_000


class IdIndex:
    """A mapping from ids to numbers that takes bounded memory.

    Older entries move to a temporary database. An id that it lacks has the number 0.

    >>> ledger = IdIndex()
    >>> ledger["s1"] += 2
    >>> ledger["s1"], ledger["s2"]
    (2, 0)
    """

    def __init__(self) -> None:
        self._recent: dict[str, int] = {}
        self._older: sqlite3.Connection | None = None

    def __getitem__(self, id: str) -> int:
        if id in self._recent or self._older is None:
            return self._recent.get(id, 0)
        found = self._older.execute("SELECT number FROM ids WHERE id = ?", [_key(id)]).fetchone()
        return found[0] if found else 0

    def __setitem__(self, id: str, number: int) -> None:
        self._recent[id] = number
        if len(self._recent) > MOST_IN_MEMORY:
            self._spill()

    def close(self) -> None:
        if self._older is not None:
            self._older.close()

    def _spill(self) -> None:
        if self._older is None:
            # Without a name, SQLite makes a file that it deletes on closing.
            self._older = sqlite3.connect("", check_same_thread=False)
            self._older.execute("CREATE TABLE ids (id PRIMARY KEY, number) WITHOUT ROWID")
        rows = sorted((_key(id), number) for id, number in self._recent.items())
        with self._older:
            self._older.executemany("REPLACE INTO ids VALUES (?, ?)", rows)
        self._recent.clear()


def _key(id: str) -> bytes:
    return id.encode(errors="surrogatepass")
