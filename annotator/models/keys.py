"""Language models' secret keys. Each is a file that no backup or archive holds."""

from hashlib import sha256
from pathlib import Path

from annotator.home import Home
from annotator.store.tables import Model
from parser_backend.problem import InputError

KEYS = "keys"


def read_key(home: Home, model: Model) -> str:
    """The model's key, or the empty string if it needs none."""
    try:
        return _path(home, model).read_text("ascii") if model.has_key else ""
    except FileNotFoundError:
        advice = "an administrator has to enter it again on the Models page"
        raise InputError(
            f"the key of `{model.name}` is not in this data folder: {advice}"
        ) from None


def keep_key(home: Home, model: Model, key: str) -> None:
    """Set a model's key. The empty string removes it."""
    path, model.has_key = _path(home, model), bool(key)
    path.unlink(missing_ok=True)
    if key:
        home.file(KEYS).mkdir(mode=0o700, exist_ok=True)
        path.touch(mode=0o600)
        path.write_text(key, "ascii")


def _path(home: Home, model: Model) -> Path:
    """It depends on the address, so that a restored namesake never sends the key elsewhere."""
    return home.folder / KEYS / sha256(f"{model.name}\n{model.location}".encode()).hexdigest()
