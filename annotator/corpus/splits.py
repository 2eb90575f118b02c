"""Train, dev and test: the one rule for exports, releases and trainings.

Sentences go by *stretches*: the documents that a file marks, or else the file. A split that a file
states is kept. A text that has a side, by a statement, a release or a training, stays on it.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from typing import Any, NamedTuple, Self

from sqlalchemy import func, insert, or_, select, update
from sqlalchemy.orm import Session

from annotator.batching import BATCH_SIZE, batched
from annotator.store.releases import Placement, Split
from annotator.store.sentences import sentences_of
from annotator.store.tables import Corpus, Document, StoredSentence, Tokenisation
from parser_backend.problem import unknown_name

LONGEST_WHOLE_FILE = 200
"""In sentences. A longer file that marks no documents is cut, lest a whole corpus go one way."""
PASSAGE = 20
REPEATED_SHARE = 0.2
"""A stretch follows the sentences that it repeats, if they are this much of it."""

# Taking turns gives the shares exactly, and fills each split early, which drawing lots would not.
_TURNS = (Split.TRAIN, Split.TRAIN, Split.DEV, Split.TRAIN, Split.TEST, *[Split.TRAIN] * 5)
_STRICTNESS = list(Split).index
_DOCUMENT_KEYS = ("doc_id", "docid", "document", "document_id")
_NAMES = {
    **dict.fromkeys(("test", "testa", "testb", "testing"), Split.TEST),
    **dict.fromkeys(("dev", "devel", "development", "val", "valid", "validation"), Split.DEV),
    **dict.fromkeys(("train", "training"), Split.TRAIN),
}


class _Member(NamedTuple):
    """`parent_id` is that of the sentence from which it was split off, or else its own."""

    id: int
    key: str
    stated: Split | None
    parent_id: int


@dataclass
class Splits:
    """`of_sentence` is by id, and `of_text` by `text_key`.

    They differ only where imported splits share a text, which then counts as held out.
    """

    corpus_id: int
    of_sentence: dict[int, Split] = field(default_factory=dict)
    of_text: dict[str, Split] = field(default_factory=dict)
    _unsettled: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, session: Session, corpus: Corpus) -> Self:
        settled, earlier = _placements(session, corpus)
        splits = cls(corpus.id, of_text=dict(settled))
        stretches = list(_stretches(session, corpus))
        members = [member for _, stretch in stretches for member in stretch]
        for id_, key, stated, _ in members:
            if known := stated or (key not in settled and earlier.get(id_)):
                splits.of_text[key] = max(known, splits.of_text.get(key, known), key=_STRICTNESS)
        for turn, stretch in stretches:
            side = splits._followed(stretch) or _TURNS[turn % len(_TURNS)]
            for id_, key, stated, parent_id in stretch:
                inherited = splits.of_sentence.get(parent_id, side)
                splits.of_sentence[id_] = stated or splits.of_text.setdefault(key, inherited)
        splits._unsettled = {
            key: id_ for id_, key, *_ in members if settled.get(key) != splits.of_text[key]
        }
        return splits

    def ids_in(self, name: str) -> set[int]:
        if name not in list(Split):
            raise unknown_name("split", name, Split)
        return {id_ for id_, split in self.of_sentence.items() if split == name}

    def may_use(self, split: Split, text: str) -> bool:
        """Whether a training may see it: not in test, nor if it is held out more elsewhere."""
        return split is not Split.TEST and split is self.of_text.get(text_key(text), split)

    def settle(self, session: Session) -> None:
        """From now on no text changes sides, unless a file states a stricter one for it."""
        session.get_one(Corpus, self.corpus_id, with_for_update=True)
        own = Placement.corpus_id == self.corpus_id
        for keys in batched(self._unsettled):
            found = select(Placement.text_key, Placement.split).where(Placement.text_key.in_(keys))
            settled = dict(session.execute(found.where(own)).all())
            rows = [
                {"corpus_id": self.corpus_id, "text_key": key, "split": self.of_text[key]}
                | {"sentence_id": self._unsettled[key]}
                for key in keys
            ]
            if new := [row for key, row in zip(keys, rows, strict=True) if key not in settled]:
                session.execute(insert(Placement), new)
            for key, split in settled.items():
                stricter = max(split, self.of_text[key], key=_STRICTNESS)
                session.execute(
                    update(Placement).where(own).filter_by(text_key=key).values(split=stricter)
                )

    def _followed(self, stretch: Sequence[_Member]) -> Split | None:
        sides = Counter(self.of_text[key] for _, key, *_ in stretch if key in self.of_text)
        commonest = sides.most_common(1)
        return next((side for side, n in commonest if n >= REPEATED_SHARE * len(stretch)), None)


def text_key(text: str) -> str:
    """The same however a text is cased, spaced or punctuated.

    >>> text_key("It's here.") == text_key("it 's HERE")
    True
    """
    letters = "".join(filter(str.isalnum, text.casefold())) or "".join(text.split())
    return hashlib.sha256(letters.encode(errors="replace")).hexdigest()[:16]


def split_named_in(name: str) -> Split | None:
    """
    >>> split_named_in("en_ewt-ud-dev.conllu"), split_named_in("contest.txt")
    (<Split.DEV: 'dev'>, None)
    """
    words = re.findall(r"[^\W\d_]+", re.split(r"[/\\]", name)[-1].lower())
    return next((split for word, split in _NAMES.items() if word in words), None)


def _placements(session: Session, corpus: Corpus) -> tuple[dict[str, Split], dict[int, Split]]:
    """By text, and by the sentence that has it or once had it, before a correction or a join."""
    holder = func.coalesce(StoredSentence.joined_to_id, StoredSentence.id)
    rows = select(Placement.text_key, Placement.split, holder).outerjoin(StoredSentence)
    by_text, by_sentence = dict[str, Split](), dict[int, Split]()
    for key, split, id_ in session.execute(rows.where(Placement.corpus_id == corpus.id)):
        by_text[key] = split
        by_sentence[id_] = max(split, by_sentence.get(id_, split), key=_STRICTNESS)
    return by_text, by_sentence


def _stretches(session: Session, corpus: Corpus) -> Iterator[tuple[int, list[_Member]]]:
    """Each with its turn. Files in the bin keep theirs, so that the others' do not shift."""
    imported = or_(Document.visible, Document.binned_at.is_not(None))
    files = select(Document).filter_by(corpus_id=corpus.id).where(imported).order_by(Document.id)
    turn = 0
    for document in session.scalars(files).all():
        rows = session.execute(
            sentences_of(corpus.id)
            .join(Tokenisation, Tokenisation.id == StoredSentence.tokenisation_id)
            .with_only_columns(StoredSentence.id, StoredSentence.key, StoredSentence.fields)
            .add_columns(Tokenisation.text)
            .where(StoredSentence.document_id == document.id)
            .execution_options(yield_per=BATCH_SIZE)
        )
        yield from enumerate(_cut(rows, split_named_in(document.file_name or document.name)), turn)
        # A file that only added a layer to known sentences takes no turn.
        turn += document.size > 0


def _cut(rows: Iterable[Any], of_file: Split | None) -> list[list[_Member]]:
    members, marks = list[_Member](), list[object]()
    mark: object = None
    ids: dict[str, int] = {}
    for id_, name, fields, text in rows:
        stated = None
        for key, value, *_ in fields:
            if key.startswith("newdoc"):
                mark = id_
            elif key.lower() in _DOCUMENT_KEYS:
                mark = value
            elif key.lower() == "split":
                stated = stated or split_named_in(str(value))
        # The second half of a split sentence is named after the first, and its own id.
        parent_id = ids.get(name.removesuffix(f"-{id_}"), id_) if name not in ids else id_
        ids[name] = id_
        members.append(_Member(id_, text_key(text), stated or of_file, parent_id))
        marks.append(mark)
    counts = list(accumulate(int(member.id == member.parent_id) for member in members))
    if mark is None and counts and counts[-1] > LONGEST_WHOLE_FILE:
        marks = [(count - 1) // PASSAGE for count in counts]
    runs = groupby(zip(marks, members, strict=True), key=lambda pair: pair[0])
    return [[member for _, member in run] for _, run in runs]
