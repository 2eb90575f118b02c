"""Merging one file with its stored file, sentence by sentence, against the last sync."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from msgspec.structs import replace

from annotator.corpus.sentence_order import arranged
from annotator.corpus.sync.files import AnnotationFile, Block, Planned, short_digest
from annotator.corpus.sync.pairing import ABSENT, CHANGED, Base, base_of, pair
from annotator.corpus.sync.report import Conflict, Side, SyncRequest
from annotator.corpus.sync.sentences import CorpusSentence
from parser_backend.formats.base import Output
from parser_backend.item import Item


class Outcome(Enum):
    UNCHANGED = auto()
    AGREED = auto()
    """Both sides made the same change."""
    READ = auto()
    WRITE = auto()
    WAIT = auto()
    """The corpus's change is unfinished, or the file has to be mended first."""
    CONFLICT = auto()


@dataclass(eq=False)
class Group:
    """What is merged as one: a sentence, or several that were split or joined in the corpus.

    `blocks` has the file's block for each of the `bases`, by the id of its sentence. A sentence
    that is new in the file has none of those, and is `added`.
    """

    bases: list[Base] = field(default_factory=list)
    sentences: list[CorpusSentence] = field(default_factory=list)
    blocks: dict[int, Block] = field(default_factory=dict)
    added: Block | None = None
    outcome: Outcome = Outcome.UNCHANGED

    @property
    def in_file(self) -> list[Block]:
        return [self.added] if self.added else list(self.blocks.values())

    @property
    def key(self) -> str:
        keys = [each.row.key for each in self.sentences]
        keys += [b.item.sentence.id or f"line {b.item.line}" for b in self.in_file]
        return keys[0] if keys else self.bases[0].id or "a sentence"

    @property
    def is_changed_in_file(self) -> bool:
        now = ((base, self.blocks.get(base.sentence_id)) for base in self.bases)
        return bool(self.added) or any(b.digest != (n.digest if n else ABSENT) for b, n in now)

    @property
    def is_changed_in_corpus(self) -> bool:
        before = [(base.sentence_id, base.stamp) for base in self.bases]
        return before != [(each.row.id, each.stamp) for each in self.sentences]

    def changed_layers(self, sentence_id: int) -> list[str]:
        """The layers on which the file has added, changed or removed this sentence's annotation."""
        [old] = (base.layers for base in self.bases if base.sentence_id == sentence_id)
        new = self.blocks[sentence_id].layers
        return [layer for layer in old | new if old.get(layer) != new.get(layer)]


class Merge:
    """Decides for each sentence which side has changed. It changes nothing itself."""

    def __init__(
        self,
        file: AnnotationFile,
        bases: Sequence[Base],
        sentences: Sequence[CorpusSentence],
        request: SyncRequest,
    ) -> None:
        self.file, self._request = file, request
        self.conflicts: list[Conflict] = []
        self._has_ids = any(base.id for base in bases)
        self._rendered: dict[Group, list[Block]] = {}
        self._in_corpus = _grouped(file.blocks, bases, sentences)
        paired = {id(block) for group in self._in_corpus for block in group.blocks.values()}
        added = [Group(added=block) for block in file.blocks if id(block) not in paired]
        self.groups = [*self._in_corpus, *added]
        for group in self.groups:
            group.outcome = self._decide(group)
        self.reorders_file = not file.unreadable and self._is_reordered_in_corpus(bases)

    def having(self, outcome: Outcome) -> list[Group]:
        return [group for group in self.groups if group.outcome is outcome]

    def moved(self) -> list[Group]:
        """The groups that get another place in the file."""
        old = [id(block) for block in self.file.blocks]
        new = [(group, id(block)) for group, block, _ in self._places if block]
        return [group for before, (group, after) in zip(old, new, strict=True) if before != after]

    def corpus_order(self) -> Iterator[int | Block]:
        """The stored file's sentences to be: ids of those that it has, and blocks to add."""
        for group, block, is_first in self._places:
            if group.outcome is not Outcome.READ:
                yield from (each.row.id for each in group.sentences if is_first)
            elif block:
                ids = (s.row.id for s in group.sentences if group.blocks.get(s.row.id) is block)
                yield next(ids, block)

    def planned(self) -> list[Planned]:
        """The file's sentences to be."""
        planned = []
        for group, block, is_first in self._places:
            if group.outcome is not Outcome.WRITE:
                planned += [Planned(block)] if block else []
            elif is_first:
                olds = (group.blocks.get(each.row.id) for each in group.sentences)
                planned += map(Planned, olds, self.rendered(group))
        return planned

    def bases(self, read: Mapping[int, Base], written: AnnotationFile | None = None) -> list[Base]:
        """The bases after the merge, before or after the file is `written`.

        `read` has those of the blocks that were read into the corpus, by the block's `id`.
        """
        bases, new = [], iter(written.blocks if written else ())
        for group, block, is_first in self._places:
            if written and group.outcome is Outcome.WRITE:
                own = group.sentences if is_first else ()
                bases += [base_of(each.row.id, each.stamp, next(new)) for each in own]
                continue
            if block:
                next(new, None)
            if group.outcome is Outcome.READ:
                bases += [read[id(block)]] if block else []
            elif is_first and group.outcome is Outcome.AGREED:
                pairs = zip(group.sentences, group.in_file, strict=True)
                bases += [base_of(each.row.id, each.stamp, own) for each, own in pairs]
            elif is_first:
                bases += group.bases
        if self.reorders_file and not written:  # They stay in the file's order until it changes.
            numbers = {block.digest: number for number, block in enumerate(self.file.blocks)}
            bases.sort(key=lambda base: numbers.get(base.digest, len(numbers)))
        return bases

    def items(self, group: Group) -> list[Item]:
        blocks = (group.blocks.get(each.row.id) for each in group.sentences)
        return [
            each.item(
                block.item if block else None,
                self._has_ids
                and not each.row.key_given
                and (not block or bool(block.item.sentence.id)),
            )
            for each, block in zip(group.sentences, blocks, strict=True)
        ]

    def rendered(self, group: Group) -> list[Block]:
        """The corpus's side as the file would have it."""
        if group not in self._rendered:
            self._rendered[group] = self._render(group)[0]
        return self._rendered[group]

    def losses(self) -> Output:
        """What the file has no place for, of all that is to be written."""
        output = Output()
        for group in self.having(Outcome.WRITE):
            output.left_out += self._render(group)[1]
        return output

    def _render(self, group: Group) -> tuple[list[Block], Counter[str]]:
        """It is written after its header, which may say what the columns or the brackets mean."""
        header, alone, together = self._headers[group], Output(), Output()
        before = self.file.rendered(header, alone).blocks
        blocks = self.file.rendered([*header, *self.items(group)], together).blocks
        return blocks[len(before) :], together.left_out - alone.left_out

    @cached_property
    def _headers(self) -> dict[Group, list[Item]]:
        """For each group, the last sentence before it with `global.` comments, or the first."""
        header: list[Item] = []
        around: dict[int, tuple[list[Item], list[Item]]] = {}
        for block in self.file.blocks:
            is_header = any(f.key.startswith("global.") for f in block.item.sentence.metadata)
            around[id(block)] = (
                header,
                (header := [block.item] if is_header or not header else header),
            )
        found, header = {}, []
        for group in self._in_corpus:
            own = [around[id(block)] for block in group.in_file]
            found[group], header = (own[0][0], own[-1][1]) if own else (header, header)
        return found

    @cached_property
    def _places(self) -> list[tuple[Group, Block | None, bool]]:
        """Each block with its group, and whether it is the group's first.

        A group that the file lacks follows the one that it follows in the corpus.
        """
        blocks = self.file.blocks
        numbers = {id(block): number for number, block in enumerate(blocks)}
        groups: dict[int, Group] = {}
        firsts: dict[Group, int] = {}
        for spare, group in enumerate(self.groups, len(blocks)):
            own = [numbers[id(block)] for block in group.in_file] or [spare]
            groups |= dict.fromkeys(own, group)
            firsts[group] = min(own)
        in_file, in_corpus = range(len(blocks)), [firsts[group] for group in self._in_corpus]
        order = arranged(in_corpus, in_file) if self.reorders_file else arranged(in_file, in_corpus)
        return [
            (groups[n], blocks[n] if n < len(blocks) else None, firsts[groups[n]] == n)
            for n in order
        ]

    def _is_reordered_in_corpus(self, bases: Sequence[Base]) -> bool:
        """Whether only the corpus has moved sentences. If both have, the file's order holds."""
        numbers = {id(block): number for number, block in enumerate(self.file.blocks)}
        places = {i: numbers[id(b)] for group in self._in_corpus for i, b in group.blocks.items()}
        before = [places[base.sentence_id] for base in bases if base.sentence_id in places]
        now = [places[s.row.id] for g in self._in_corpus for s in g.sentences if s.row.id in places]
        return before == sorted(before) and now != sorted(now)

    def _decide(self, group: Group) -> Outcome:
        in_corpus = group.is_changed_in_corpus
        if not group.is_changed_in_file:
            return self._from_corpus(group) if in_corpus else Outcome.UNCHANGED
        if self.file.unreadable and len(group.blocks) < len(group.bases):
            return Outcome.WAIT  # It may be the sentence that cannot be read.
        if in_corpus and self._would_write(group, [block.digest for block in group.in_file]):
            return Outcome.AGREED
        if in_corpus and not self._would_write(group, [base.digest for base in group.bases]):
            return self._chosen(group, "was changed on both sides")
        if any(s.has_work_beside_file for s in group.sentences if s.row.id not in group.blocks):
            return self._chosen(
                group, "was deleted from the file, but has other work in the corpus"
            )
        kept = (each for each in group.sentences if each.row.id in group.blocks)
        if any(s.has_ruling(layer) for s in kept for layer in group.changed_layers(s.row.id)):
            return self._chosen(group, "was changed in the file against a reviewer's ruling")
        return Outcome.READ

    def _from_corpus(self, group: Group) -> Outcome:
        if self._would_write(group, [block.digest for block in group.in_file]):
            return Outcome.AGREED
        return Outcome.WRITE if self._is_whole(group) and not self.file.unreadable else Outcome.WAIT

    def _is_whole(self, group: Group) -> bool:
        """Whether writing it would leave the file with all the layers that it has there now."""
        rendered = self.rendered(group)
        needed = {layer for base in group.bases for layer in base.layers}
        return len(rendered) == len(group.sentences) and all(
            needed <= block.layers.keys() & {each.layer for each in item.annotations}
            for item, block in zip(self.items(group), rendered, strict=True)
        )

    def _would_write(self, group: Group, digests: Sequence[str]) -> bool:
        rendered = self.rendered(group)
        return len(rendered) == len(group.sentences) and [b.digest for b in rendered] == digests

    def _chosen(self, group: Group, reason: str) -> Outcome:
        versions = [b.digest for b in group.in_file], [each.stamp for each in group.sentences]
        conflict = Conflict(
            id=short_digest(self.file.path, group.bases[:1], versions)[:10],
            path=self.file.path,
            line=group.in_file[0].item.line if group.in_file else None,
            key=group.key,
            sentence_id=group.sentences[0].row.id if group.sentences else None,
            reason=reason,
            in_file="\n\n".join(self._shown(block) for block in group.in_file),
            in_corpus="\n\n".join(self._shown(block) for block in self.rendered(group)),
        )
        side = self._request.choice(conflict)
        if side is Side.FILE:
            own = {each.row.id: each.finals for each in group.sentences}
            group.bases = [
                replace(base, layers=dict.fromkeys(own.get(base.sentence_id, ()), CHANGED))
                for base in group.bases
            ]
            return Outcome.READ
        if side is Side.CORPUS:
            # The file's change counts as seen, so the choice holds even if writing has to wait.
            group.bases = [
                base_of(base.sentence_id, CHANGED, group.blocks[base.sentence_id])
                if base.sentence_id in group.blocks
                else replace(base, stamp=CHANGED, digest=ABSENT)
                for base in group.bases
            ]
            return self._from_corpus(group)
        self.conflicts.append(conflict)
        return Outcome.CONFLICT

    def _shown(self, block: Block) -> str:
        text = block.body or (self.file.rendered([block.item]).content or b"").decode()
        return "\n".join(text.splitlines())


def _grouped(
    blocks: Sequence[Block], bases: Sequence[Base], sentences: Sequence[CorpusSentence]
) -> list[Group]:
    """The groups of the corpus's sentences in its order, and then of those that it has lost."""
    known = {base.sentence_id for base in bases}
    groups: list[Group] = []
    owners: dict[int, Group] = {}
    for each in sentences:
        row = each.row
        is_split_off = row.id not in known and row.imported_digest is None
        if not groups or not (is_split_off or row.position is None):
            groups.append(Group())
        owners[row.id] = groups[-1]
        if row.position is not None:
            groups[-1].sentences.append(each)
    pairs = pair(bases, blocks, {each.row.id: each for each in sentences})
    for number, base in enumerate(bases):
        if base.sentence_id not in owners:
            groups.append(owners.setdefault(base.sentence_id, Group()))
        group = owners[base.sentence_id]
        group.bases.append(base)
        if number in pairs:
            group.blocks[base.sentence_id] = blocks[pairs[number]]
    return groups
