"""A folder's annotation files, cut into sentences so that one can be replaced on its own."""

import codecs
import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from annotator.store.sentences import digest_of
from parser_backend.formats import FORMAT_NAMES, get_format
from parser_backend.formats.base import Format, Output
from parser_backend.formats.detection import detect_format, read_items
from parser_backend.formats.losses import write_items
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.problem import LINE_BREAK, InputError, Problem

_PARTIAL = ".sync-partial"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_MARKER = re.compile(r"(<{7}|>{7}) \S.*|={7}")
_SEPARATOR = re.compile(r"\s*|---+\s*")
_MARK = "\ufeff"
_GENERAL_EXTENSIONS = {".txt", ".xml", ".json", ".jsonl", ".csv", ".md"}
"""A file with one of these may well hold something else than annotations."""


def short_digest(*parts: object) -> str:
    return blake2b(repr(parts).encode(errors="replace"), digest_size=8).hexdigest()


@dataclass
class Block:
    """A sentence of a file. `body` is its lines as they stand, and `tail` what follows them."""

    item: Item
    body: str = ""
    tail: str = ""

    @cached_property
    def words(self) -> str:
        return digest_of(self.item.sentence)

    @cached_property
    def layers(self) -> dict[str, str]:
        """A digest of its annotations on each layer."""
        found: dict[str, str] = {}
        for a in self.item.annotations:
            text = (
                get_layer(a.layer).write(a.value, self.item.sentence) if a.text is None else a.text
            )
            said = text.split()
            found[a.layer] = short_digest(found.get(a.layer), said, a.author, dict(a.metadata))
        return found

    @cached_property
    def digest(self) -> str:
        """Of all that it says. Line ends, encoding and its place in the file do not count."""
        sentence = self.item.sentence
        fields = [tuple(field) for field in sentence.metadata]
        return short_digest(self.words, sentence.id, fields, self.layers)


class Planned(NamedTuple):
    """A sentence of the file to be: its `old` block, a `new` one, or both if it is replaced."""

    old: Block | None
    new: Block | None = None


class AnnotationFile:
    """A file's bytes, read on first use. A deleted file has no `content`."""

    def __init__(
        self, path: str, content: bytes | None, file_format: Format, encoding: str | None = None
    ) -> None:
        self.path, self.content, self.format = path, content, file_format
        self.source = Source(path, content or b"", encoding)
        self.digest = blake2b(content or b"", digest_size=16).hexdigest()

    @cached_property
    def blocks(self) -> list[Block]:
        """Raises InputError if the file cannot be read at all."""
        items = [entry for entry in self._entries if isinstance(entry, Item)]
        starts = [*((item.line or 0) - 1 for item in items), len(self._lines)]
        if starts[0] < 0 or any(start >= end for start, end in pairwise(starts)):
            return [Block(item) for item in items]
        spans = zip(items, pairwise(starts), strict=True)
        return [_block(item, self._lines[start:end]) for item, (start, end) in spans]

    @cached_property
    def unreadable(self) -> list[Problem]:
        """The errors that each cost a sentence."""
        return [e for e in self._entries if isinstance(e, Problem) and e.severity == "error"]

    def rendered(self, items: Sequence[Item], output: Output | None = None) -> "AnnotationFile":
        """These items as a file of their own, in the same format."""
        text = "".join(write_items(self.format, items, output or Output()))
        return AnnotationFile(self.path, text.encode(errors="replace"), self.format, "utf-8")

    def rewritten(self, planned: Sequence[Planned]) -> "AnnotationFile":
        """The file with these sentences. It is read back, to be sure that it says just that.

        Only the changed sentences' lines are touched, where the format allows it.
        """
        for text in self._texts(planned):
            result = AnnotationFile(self.path, self._encoded(text), self.format)
            if result._says(planned):
                return result
        raise InputError(
            f"{self.path} was not written, since {self.format.title} would not give back all that"
            " it now holds: export it instead"
        )

    @cached_property
    def _entries(self) -> list[Item | Problem]:
        if not self._lines:
            return []
        markers = [
            (n, m[0][0]) for n, line in self.source.lines() if (m := _MARKER.fullmatch(line))
        ]
        if len({kind for _, kind in markers}) > 1:
            advice = "resolve the conflict, and sync again"
            raise InputError(f"{self.path}:{markers[0][0]}: this is a conflict marker: {advice}")
        return list(read_items(self.source, self.format.name)[1])

    @cached_property
    def _encoding(self) -> str:
        """One that neither drops nor adds a byte-order mark, and keeps the order of bytes."""
        if self.content is None or not self.content.strip():
            return "utf-8"
        name = self.source.detected_encoding.removesuffix("-sig")
        is_little = self.content.startswith(codecs.BOM_LE)
        return f"{name}-{'le' if is_little else 'be'}" if name in ("utf-16", "utf-32") else name

    @cached_property
    def _text(self) -> str:
        return (self.content or b"").decode(self._encoding)

    @cached_property
    def _lines(self) -> list[str]:
        text = self._text.removeprefix(_MARK)
        return _LINE.findall(text) if text.strip() else []

    @cached_property
    def _newline(self) -> str:
        found = LINE_BREAK.search(self._text)
        return found[0] if found else "\n"

    def _texts(self, planned: Sequence[Planned]) -> Iterator[str]:
        """The new text with only the changed sentences replaced, and then written as a whole."""
        blocks = list(filter(None, (new or old for old, new in planned)))
        is_nested = self.format.extension in (".xml", ".json")
        if self.blocks and not is_nested and all(b.body for b in (*self.blocks, *blocks)):
            yield self._spliced(planned)
        yield self.rendered([block.item for block in blocks])._text.replace("\n", self._newline)

    def _spliced(self, planned: Sequence[Planned]) -> str:
        first, last = self.blocks[0], self.blocks[-1]
        pieces = self._lines[: (first.item.line or 1) - 1]
        between = self.rendered([first.item] * 2).blocks[:1]
        usual = "".join(block.tail for block in between).replace("\n", self._newline)
        for number, (old, new) in enumerate(planned, 1):
            body = old.body if old else ""
            pieces.append(self._respelled(new.body, body) if new else body)
            if number == len(planned):
                pieces.append(last.tail)
            else:
                pieces.append(old.tail if old and old is not last else usual)
        return "".join(pieces)

    def _respelled(self, new: str, old: str) -> str:
        """The new lines, with the spaces and line ends of those that were there already."""
        known = {line.rstrip(): line for line in _LINE.findall(old + self._newline)}
        lines = (known.get(line.rstrip(), line + self._newline) for line in new.split("\n"))
        return "".join(lines).rstrip("\r\n")

    def _encoded(self, text: str) -> bytes:
        try:
            return (_MARK * self._text.startswith(_MARK) + text).encode(self._encoding)
        except UnicodeEncodeError as error:
            raise InputError(
                f"{self.path} was not written, since its encoding {self._encoding} has no"
                f" `{error.object[error.start]}`: save the file as UTF-8"
            ) from error

    def _says(self, planned: Sequence[Planned]) -> bool:
        try:
            if len(self.blocks) != len(planned) or self.unreadable:
                return False
        except InputError:
            return False
        return all(
            _analysis(block) == _analysis(new) if new else old and old.digest == block.digest
            for block, (old, new) in zip(self.blocks, planned, strict=True)
        )


def _analysis(block: Block) -> tuple[object, ...]:
    return block.words, [(each.layer, each.value) for each in block.item.annotations]


def _block(item: Item, lines: Sequence[str]) -> Block:
    """Blank lines at the end, and the comments between them, are no part of the sentence."""
    end = len(lines)
    for number in range(len(lines) - 1, 0, -1):
        if _SEPARATOR.fullmatch(lines[number]):
            end = number
        elif not lines[number].startswith("#") or "::" in lines[number]:
            break
    body = "".join(lines[:end]).rstrip("\r\n")
    return Block(item, body, "".join(lines)[len(body) :])


def list_files(folder: Path) -> list[str]:
    """The paths within a folder, without links, hidden files and what git ignores."""
    ignored, found = _ignored_by_git(folder), []
    for parent, folders, files in os.walk(folder, onerror=_raise):
        within = Path(parent).relative_to(folder)
        folders[:] = [
            name
            for name in folders
            if not name.startswith(".") and f"{(within / name).as_posix()}/" not in ignored
        ]
        for name in files:
            path, file = (within / name).as_posix(), Path(parent, name)
            is_plain = file.is_file() and not file.is_symlink()
            if is_plain and not name.startswith(".") and path.isprintable() and path not in ignored:
                found.append(path)
    return sorted(found)


def annotation_format(folder: Path, path: str) -> Format | None:
    """The format of a file that holds annotations as plain text, and None for any other file.

    Raises InputError if its extension promises annotations, and it cannot be read.
    """
    suffix, source = Path(path).suffix.lower(), Source(path, folder / path)
    if suffix in (".gz", ".zip", ".xlsx"):
        return None
    try:
        found = detect_format(source)
    except InputError:
        formats = (get_format(name) for name in FORMAT_NAMES)
        promised = [
            f for f in formats if f.extension == suffix and suffix not in _GENERAL_EXTENSIONS
        ]
        # Reading it names the line of a conflict marker, and finds an empty file to be no fault.
        if promised and AnnotationFile(path, (folder / path).read_bytes(), promised[0]).blocks:
            raise
        return None
    return found if found.layers and not found.files else None


def replace_file(folder: Path, old: AnnotationFile, content: bytes) -> None:
    """Replace a file in one step, unless it has changed since it was read."""
    target = folder / old.path
    if target.resolve() != target:
        raise InputError(f"{old.path} was not written, since a link would lead elsewhere")
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = _partial(target)
    partial.unlink(missing_ok=True)
    try:
        with partial.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if (target.read_bytes() if target.exists() else None) != old.content:
            raise InputError(f"{old.path} was changed during the sync: sync again")
        if old.content is not None:
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def clear_partial(folder: Path, path: str) -> None:
    """Remove what a killed sync left beside a file."""
    if (partial := _partial(folder / path)).exists():
        partial.unlink()


def _partial(target: Path) -> Path:
    return target.with_name(f".{short_digest(target.name)}{_PARTIAL}")


def _raise(error: OSError) -> None:
    """A folder that cannot be listed must not look as if its files were deleted."""
    raise InputError(f"cannot read {error.filename}: {error.strerror}") from error


def _ignored_by_git(folder: Path) -> set[str]:
    if not (git := shutil.which("git")):
        return set()
    # With a file monitor, git would run a program that the repository names.
    listing = ("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
    command = [git, "-c", "core.fsmonitor=false", *listing]
    listed = subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout
    return set(os.fsdecode(listed).split("\0"))
