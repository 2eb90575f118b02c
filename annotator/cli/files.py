"""The files that commands read and write, `-` among them."""

import gzip
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from parser_backend.formats.source import Source
from parser_backend.problem import InputError

STANDARD_STREAM = "-"


class Inputs(NamedTuple):
    """What the user said of the input files. Whatever is None is detected."""

    format: str | None = None
    encoding: str | None = None
    text_column: str | None = None

    @contextmanager
    def open(self, file: str) -> Iterator[Source]:
        with _on_disk(file) as path:
            name = "<stdin>" if file == STANDARD_STREAM else file
            yield Source(name, path, self.encoding, self.text_column)


def protect_inputs(output: Path | None, *files: str) -> None:
    """Refuse an output that is one of the inputs, under whatever name."""
    if output is None or not output.is_file():
        return
    for file in files:
        try:
            read = os.fstat(sys.stdin.fileno()) if file == STANDARD_STREAM else Path(file).stat()
        except (OSError, ValueError):
            continue
        if os.path.samestat(read, output.stat()):
            raise InputError(f"{output} is also the input: write to another file")


def write_text(pieces: Iterable[str], output: Path | None) -> None:
    """Write UTF-8 with LF, whatever the locale."""
    write_bytes((piece.encode(errors="replace") for piece in pieces), output)


def write_bytes(pieces: Iterable[bytes], output: Path | None) -> None:
    """A file appears whole or not at all. One whose name ends in `.gz` is compressed."""
    if output is None or str(output) == STANDARD_STREAM:
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
    elif output.exists() and not output.is_file():
        with output.open("wb") as device:
            device.writelines(pieces)
    else:
        _replace_file(pieces, output)


def _replace_file(pieces: Iterable[bytes], output: Path) -> None:
    target = output.resolve()
    if not target.parent.is_dir():
        raise InputError(f"cannot write {output}: there is no folder {output.parent}")
    with TemporaryDirectory(prefix=".partial-", dir=target.parent) as folder:
        partial = Path(folder, target.name)
        with gzip.open(partial, "wb") if output.suffix == ".gz" else partial.open("wb") as stream:
            stream.writelines(pieces)
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)


@contextmanager
def _on_disk(file: str) -> Iterator[Path]:
    """Detection reads a source more than once, so what a pipe brings is kept in a file."""
    path, piped = Path(file), file == STANDARD_STREAM
    if not piped and not path.exists():
        raise InputError(f"there is no file {file}")
    if not piped and (path.is_file() or path.is_dir()):
        yield path
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder, "input")
        with (
            nullcontext(sys.stdin.buffer) if piped else path.open("rb") as pipe,
            copy.open("wb") as kept,
        ):
            shutil.copyfileobj(pipe, kept)
        yield copy
