"""What changed from one release to another, by their JSON lines."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import unified_diff
from typing import NamedTuple

import msgspec
from sqlalchemy.orm import Session

from annotator.plurals import count_of
from annotator.snapshots.releases.storage import lines_of
from annotator.store.releases import Release, Split

KINDS = ("added", "removed", "changed")


class _Annotation(msgspec.Struct):
    layer: str
    notation: str
    predicted: bool


class ReleasedSentence(msgspec.Struct):
    """As much of a JSON line as is compared."""

    id: str
    split: str
    text: str
    words: list[str]
    fields: list[list[str | None]]
    annotations: list[_Annotation]

    def aspects(self) -> dict[str, str]:
        """Each thing that can change, as text. A layer goes by its name."""
        metadata = (f"{key} = {value}" for key, value, *_ in self.fields[1:])
        return {
            "split": self.split,
            "text": self.text,
            "words": " ".join(self.words),
            "metadata": "\n".join(metadata),
        } | {
            each.layer: "(model-labelled)\n" * each.predicted + each.notation
            for each in self.annotations
        }


class ReleaseChange(NamedTuple):
    """One sentence's change between two releases.

    `lines` has, for each aspect of a changed sentence, those that went (-) and came (+).
    """

    kind: str
    id: str
    split: str
    text: str
    lines: dict[str, list[str]]


@dataclass
class ReleaseComparison:
    """The differences between two releases.

    `changes` is the wanted stretch of them. `aspects` and `splits` count changed sentences.
    """

    kinds: Counter[str] = field(default_factory=Counter)
    aspects: Counter[str] = field(default_factory=Counter)
    splits: Counter[str] = field(default_factory=Counter)
    unchanged: int = 0
    changes: list[ReleaseChange] = field(default_factory=list)

    def headline(self) -> str:
        counts = ", ".join(f"{self.kinds[kind]:,} {kind}" for kind in KINDS[1:])
        added = count_of(self.kinds["added"], "sentence")
        return f"{added} added, {counts}, {self.unchanged:,} the same"


def compare_releases(
    session: Session, old: Release, new: Release, wanted: range | None = None, kind: str = ""
) -> ReleaseComparison:
    """Compare two releases. With `kind`, only such changes are listed."""
    comparison, listed = ReleaseComparison(), 0
    for before, after in _pairs(session, old, new):
        was, is_now = (record.aspects() if record else {} for record in (before, after))
        if was == is_now:
            comparison.unchanged += 1
            continue
        found = "changed" if before and after else "added" if after else "removed"
        differing = [k for k in was | is_now if was.get(k) != is_now.get(k) and found == "changed"]
        comparison.kinds[found] += 1
        comparison.aspects.update(differing)
        comparison.splits.update([is_now["split"]] if differing else [])
        if kind in ("", found) and (record := after or before):
            if wanted is None or listed in wanted:
                lines = {k: _changed_lines(was.get(k, ""), is_now.get(k, "")) for k in differing}
                comparison.changes.append(
                    ReleaseChange(found, record.id, record.split, record.text, lines)
                )
            listed += 1
    return comparison


def _pairs(
    session: Session, old: Release, new: Release
) -> Iterator[tuple[ReleasedSentence | None, ReleasedSentence | None]]:
    """Pair the sentences of two releases by id. Among equal ids, the same text comes first."""
    earlier: dict[str, list[ReleasedSentence]] = {}
    for record in records_of(session, old):
        earlier.setdefault(record.id, []).append(record)
    unmatched = []
    for record in records_of(session, new):
        namesakes = earlier.get(record.id, [])
        if duplicate := next((each for each in namesakes if each.text == record.text), None):
            namesakes.remove(duplicate)
            yield duplicate, record
        elif namesakes:
            unmatched.append(record)
        else:
            yield None, record
    for record in unmatched:
        yield (earlier[record.id].pop(0) if earlier[record.id] else None), record
    yield from ((record, None) for namesakes in earlier.values() for record in namesakes)


def records_of(session: Session, release: Release) -> Iterator[ReleasedSentence]:
    return map(
        msgspec.json.Decoder(ReleasedSentence).decode, lines_of(session, release, list(Split))
    )


def _changed_lines(before: str, after: str) -> list[str]:
    r"""
    >>> _changed_lines("a\nb", "a\nc")
    ['-b', '+c']
    """
    lines = list(unified_diff(before.splitlines(), after.splitlines(), n=0))[2:]
    return [line for line in lines if not line.startswith("@@")]
