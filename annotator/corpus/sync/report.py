"""What is asked of a sync, and its account: of each file, of conflicts, and as a commit message."""

from collections import defaultdict
from difflib import SequenceMatcher
from enum import StrEnum
from textwrap import fill
from typing import Annotated

from msgspec import Meta, Struct

from annotator.plurals import count_of

ALL = "all"
_MOST_NAMED = 8
_CHOICE = f"Conflicts, each by its id, its sentence's id or its file's path. Or `{ALL}`."


class Side(StrEnum):
    FILE = "file"
    CORPUS = "corpus"


class Conflict(Struct):
    """A sentence on which a person has to choose. Until then, each side keeps its version."""

    id: Annotated[str, Meta(description="It changes when either version does.")]
    path: str
    line: int | None
    key: str
    sentence_id: int | None
    reason: str
    in_file: Annotated[str, Meta(description="Empty if the file no longer has the sentence.")]
    in_corpus: str

    def describe(self) -> str:
        place = f"{self.path}:{self.line}" if self.line else self.path
        return f"{place}: `{self.key}` {self.reason} (conflict {self.id})"

    def lines(self, side: Side) -> list[tuple[str, bool]]:
        """One side's lines, each with whether the other side lacks it."""
        own, other = self.in_file.splitlines(), self.in_corpus.splitlines()
        own, other = (own, other) if side == Side.FILE else (other, own)
        runs = SequenceMatcher(None, own, other, autojunk=False).get_matching_blocks()
        shared = {start + n for start, _, size in runs for n in range(size)}
        return [(line, number not in shared) for number, line in enumerate(own)]


class SyncRequest(Struct, forbid_unknown_fields=True):
    keep_file: Annotated[list[str], Meta(description=_CHOICE)] = []
    keep_corpus: Annotated[list[str], Meta(description=_CHOICE)] = []
    dry_run: Annotated[bool, Meta(description="Say what would be done, and do nothing.")] = False
    parse: Annotated[bool, Meta(description="Let the parser fill the other layers.")] = True

    def choice(self, conflict: Conflict) -> Side | None:
        """The side that was chosen. The narrower way of naming a conflict wins."""
        for name in (conflict.id, conflict.key, conflict.path, ALL):
            if (name in self.keep_file) != (name in self.keep_corpus):
                return Side.FILE if name in self.keep_file else Side.CORPUS
        return None


class WrittenChange(Struct):
    """A change that went to a file. Who changed tokens or comments is not recorded."""

    key: str
    what: str
    author: str | None = None


class FileReport(Struct):
    """What happened to one file. Sentences are named by their ids."""

    path: str
    event: Annotated[str | None, Meta(description="Such as that it is new, or renamed.")] = None
    added: Annotated[int, Meta(description="Sentences that came into the corpus.")] = 0
    changed: Annotated[list[str], Meta(description="Changed in the corpus, by the file.")] = []
    removed: Annotated[list[str], Meta(description="Moved to the bin.")] = []
    written: list[WrittenChange] = []
    waiting: Annotated[list[str], Meta(description="Changed here, but not yet written.")] = []
    conflicts: list[Conflict] = []
    errors: Annotated[list[str], Meta(description="What kept something from being synced.")] = []
    warnings: list[str] = []

    def remarks(self) -> list[str]:
        written = list(dict.fromkeys(change.key for change in self.written))
        listed = (
            (self.changed, "updated from the file"),
            (self.removed, "moved to the bin"),
            (written, "written to the file"),
            (self.waiting, "not written yet, being unfinished or held up by an error"),
        )
        return [
            *([self.event] if self.event else []),
            *([f"{count_of(self.added, 'sentence')} added to the corpus"] if self.added else []),
            *(f"{count_of(len(k), 'sentence')} {fate}: {_named(k)}" for k, fate in listed if k),
        ]

    @property
    def is_uneventful(self) -> bool:
        return not (self.remarks() or self.conflicts or self.errors or self.warnings)


class SyncReport(Struct):
    files: Annotated[list[FileReport], Meta(description="Those about which there is news.")] = []
    unchanged: Annotated[int, Meta(description="The number of other annotation files.")] = 0
    commit_message: Annotated[str | None, Meta(description="If a file was written.")] = None

    @property
    def conflicts(self) -> list[Conflict]:
        return [conflict for file in self.files for conflict in file.conflicts]

    @property
    def is_complete(self) -> bool:
        return not any(file.conflicts or file.errors for file in self.files)


def commit_message(files: list[FileReport]) -> str | None:
    """Name who changed what.

    >>> changes = [WrittenChange("s1", "UD", "ann"), WrittenChange("s2", "tokens")]
    >>> print(commit_message([FileReport("a.conllu", written=changes)]))
    Update 2 sentences in a.conllu
    <BLANKLINE>
    a.conllu
    - UD by ann: s1
    - tokens: s2
    """
    written = [file for file in files if file.written]
    if not written:
        return None
    sentences = sum(len({change.key for change in file.written}) for file in written)
    where = written[0].path if len(written) == 1 else count_of(len(written), "file")
    parts = [f"Update {count_of(sentences, 'sentence')} in {where}"]
    for file in written:
        keys = defaultdict(list)
        for change in file.written:
            keys[f"{change.what} by {change.author}" if change.author else change.what].append(
                change.key
            )
        lines = (f"- {what}: {_named(own, 50)}" for what, own in keys.items())
        wrapped = (
            fill(line, 72, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)
            for line in lines
        )
        parts.append("\n".join([file.path, *wrapped]))
    return "\n\n".join(parts)


def _named(keys: list[str], most: int = _MOST_NAMED) -> str:
    return ", ".join(keys[:most]) + f" and {len(keys) - most:,} more" * (len(keys) > most)
