"""The data folder, and the database that goes with it."""

import os
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import platformdirs


@dataclass(frozen=True)
class Home:
    """An install's data folder and database.

    Without a `database_url`, the database is a SQLite file in the folder.
    """

    folder: Path
    database_url: str | None = None

    @classmethod
    def from_environment(cls) -> Self:
        default = platformdirs.user_data_dir("sembank-annotator", appauthor=False)
        folder = Path(os.environ.get("ANNOTATOR_HOME") or default).expanduser().absolute()
        return cls(folder, os.environ.get("ANNOTATOR_DB") or None)

    def environment(self) -> dict[str, str]:
        """The variables that lead another process to this home."""
        return {"ANNOTATOR_HOME": str(self.folder), "ANNOTATOR_DB": self.database_url or ""}

    def file(self, name: str) -> Path:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return self.folder / name

    def secret_key(self) -> str:
        """Return the key that signs cookies. It is kept on disk, so it survives a restart."""
        from filelock import FileLock  # Commands that need no key should not wait for it.

        path = self.file("secret-key")
        with FileLock(self.file("locks") / path.name):
            path.touch(mode=0o600)
            if not path.read_text():
                path.write_text(secrets.token_hex(32))
            return path.read_text()


_PACKAGE = Path(__file__).parent


def resource_folder(name: str) -> Path:
    """Find a folder of resources: inside the package in a wheel, or beside it in a checkout."""
    packaged = _PACKAGE / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name
