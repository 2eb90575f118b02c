"""The files that commands read and write, `-` among them."""

import gzip
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeGuard

import click

from parser_backend.formats.source import Source
from parser_backend.formats.unpacking import ANNOTATIONS, SETTINGS, TEXT, zipped
from parser_backend.problem import InputError

STANDARD_STREAM = "-"

_SQLITE = b"SQLite format 3\0"
_COMPANION = re.compile(r"(?<=.)-(wal|shm|journal)$")
_KEPT_IN_HOME = re.compile(r"secret-key|[^/]+\.(lexicon|sqlite)|(backups|keys|models|trainings)/.+")


class InputFiles(NamedTuple):
    """The options for reading input files. Whatever is None is detected."""

    format: str | None = None
    encoding: str | None = None
    text_column: str | None = None
    roles: tuple[tuple[str, str], ...] = ()

    @contextmanager
    def open(self, file: str) -> Iterator[Source]:
        with _on_disk(file) as path:
            name = "<stdin>" if file == STANDARD_STREAM else file
            yield Source(name, path, self.encoding, self.text_column, dict(self.roles))


def protect_inputs(output: Path | None, *files: str) -> None:
    """Refuse an output that is one of the inputs, under whatever name, or a file in one."""
    if output is None or not output.is_file():
        return
    for file in files:
        try:
            read = os.fstat(sys.stdin.fileno()) if file == STANDARD_STREAM else Path(file).stat()
        except (OSError, ValueError):
            continue
        if os.path.samestat(read, output.stat()):
            raise InputError(f"{output} is also the input: write to another file")
        if any(os.path.samestat(read, folder.stat()) for folder in _folders_around(output)):
            raise InputError(f"{output} is a file of the input {file}: write to another file")


def protect_store(output: Path) -> None:
    """Refuse to replace a database, or one of the files that the data folder keeps."""
    from annotator.home import Home

    target = output.resolve()
    database = target.with_name(_COMPANION.sub("", target.name))
    if database.is_file() and _is_database(database):
        raise InputError(f"{output} is a database, or a part of one: write to another file")
    home = Home.from_environment().folder
    if target.is_file() and home.is_dir():
        for folder in filter(home.samefile, target.parents):
            if _KEPT_IN_HOME.fullmatch(target.relative_to(folder).as_posix()):
                raise InputError(f"{output} belongs to the data folder: write to another file")


def write_sentences(pieces: Iterable[str], output: Path | None, sum_up: Callable[[], int]) -> None:
    """Write the pieces, then call `sum_up`, which returns the number of sentences written.

    Without any, no file is made or replaced.
    """

    def checked() -> Iterator[str]:
        yield from pieces
        if not sum_up():
            outcome = "left as it was" if output and output.exists() else "not made"
            raise InputError(f"there is no sentence to write, so {output} is {outcome}")

    if _names_file(output):
        write_text(checked(), output)
    else:
        write_text(pieces, output)
        sum_up()


def write_collection(
    files: Iterable[tuple[str, str]], output: Path, sum_up: Callable[[], int], *inputs: str
) -> None:
    """Write a format's files to a zip, a folder, or the pair that `output` is one of.

    As with `write_sentences`, nothing is made or replaced without any sentence.
    """

    def checked() -> Iterator[tuple[str, bytes]]:
        yield from ((path, text.encode(errors="replace")) for path, text in files)
        if not sum_up():
            raise InputError(f"there is no sentence to write, so {output} is left as it was")

    if output.suffix == ".zip":
        write_bytes(zipped(checked()), output)
        return
    is_pair = output.suffix in (TEXT, ANNOTATIONS) and not output.is_dir()
    if not is_pair and output.exists() and not output.is_dir():
        raise InputError(f"{output} is a file: name a folder, a `.zip` or an `.ann`")
    if not output.parent.is_dir():
        raise InputError(f"cannot write {output}: there is no folder {output.parent}")
    with TemporaryDirectory() as folder:
        staged: dict[Path, Path] = {}
        for path, content in checked():
            target = _in_pair(path, output) if is_pair else output / path
            if target in staged:
                raise InputError("there are several documents: name a folder or a `.zip` for them")
            staged[target] = Path(folder, str(len(staged)))
            staged[target].write_bytes(content)
        read = [*inputs, *(str(path) for file in inputs for path in _companions(Path(file)))]
        is_new_pair = is_pair and not output.exists()
        staged = {t: file for t, file in staged.items() if _may_write(t, file, read, is_new_pair)}
        for target, file in staged.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            write_bytes([file.read_bytes()], target)


def _may_write(target: Path, file: Path, inputs: Sequence[str], is_new_pair: bool) -> bool:
    """Settings that are there may be a person's, and so may the other file of a new pair."""
    differs = target.is_file() and target.read_bytes() != file.read_bytes()
    if target.suffix == SETTINGS and target.exists():
        if differs:
            click.echo(f"Warning: {target} differs, and is left as it was.", err=True)
        return False
    protect_inputs(target, *inputs)
    if differs and is_new_pair:
        raise InputError(f"{target} would be replaced too: name another file")
    return True


def _in_pair(path: str, output: Path) -> Path:
    own = Path(path)
    return output.with_name(own.name) if own.suffix == SETTINGS else output.with_suffix(own.suffix)


def _companions(file: Path) -> list[Path]:
    is_in_pair = file.suffix in (TEXT, ANNOTATIONS) and file.is_file()
    return (
        [file.with_name(name) for name in Source(str(file), file).standoff_names]
        if is_in_pair
        else []
    )


def names_a_path(output: Path | None) -> TypeGuard[Path]:
    """Whether it is a file or a folder, or can be made one."""
    return output is not None and (output.is_dir() or _names_file(output))


def write_text(pieces: Iterable[str], output: Path | None) -> None:
    """Write UTF-8 with LF, whatever the locale."""
    write_bytes((piece.encode(errors="replace") for piece in pieces), output)


def write_bytes(pieces: Iterable[bytes], output: Path | None) -> None:
    """Write to a file, atomically, or to standard output. A `.gz` file is compressed."""
    if output is None or str(output) == STANDARD_STREAM:
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
    elif output.exists() and not output.is_file():
        with output.open("wb") as device:
            device.writelines(pieces)
    else:
        _replace_file(pieces, output)


def _names_file(output: Path | None) -> bool:
    """Whether it is neither standard output nor a device."""
    if output is None or str(output) == STANDARD_STREAM:
        return False
    return output.is_file() or not output.exists()


def _folders_around(path: Path) -> set[Path]:
    """List the folders that contain a path, before and after following links."""
    return {*path.resolve().parents, *(path.parent.resolve() / path.name).parents}


def _is_database(path: Path) -> bool:
    with suppress(PermissionError), path.open("rb") as stream:
        return stream.read(len(_SQLITE)) == _SQLITE
    return False


def _replace_file(pieces: Iterable[bytes], output: Path) -> None:
    protect_store(output)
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
    """Give the input as a path. A pipe is copied to a file, since detection reads it twice."""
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
