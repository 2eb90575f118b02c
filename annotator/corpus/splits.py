"""Train, dev and test: the one rule for exports, releases and trainings, and setting it by hand.

Sentences go by *sections*: documents, or the passages of a long file that marks none. A split that
a person sets or a file states is kept, and so is one that a release or a training has used.
"""

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import accumulate, groupby
from typing import Any, Literal, NamedTuple, Self, get_args

from sqlalchemy import delete, func, insert, or_, select, update
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE, batched
from annotator.plurals import count_of
from annotator.store.confirmation import UnconfirmedError
from annotator.store.documents import note_change, within_document
from annotator.store.engine import Store
from annotator.store.releases import DocumentSplit, SentenceSplit, Split, UsedSplit
from annotator.store.sentences import sentences_of
from annotator.store.sql import insert_rows
from annotator.store.tables import Corpus, StoredSentence, Tokenisation
from annotator.store.tables import Document as File
from parser_backend.documents import NEW_DOCUMENT
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, unknown_name

LONGEST_WHOLE_FILE = 200
"""In sentences. A longer file that marks no documents is cut, lest a whole corpus go one way."""
PASSAGE = 20
REPEATED_SHARE = 0.2
"""A section follows the sentences that it repeats, if they are this much of it."""

Setting = Literal["train", "dev", "test", "divide", "auto"]
"""`divide` gives the first 80% to train, 10% to dev and 10% to test. `auto` removes a setting."""
SETTINGS: tuple[Setting, ...] = get_args(Setting)

# Taking turns gives the shares exactly, and fills each split early, which drawing lots would not.
_TURNS = (Split.TRAIN, Split.TRAIN, Split.DEV, Split.TRAIN, Split.TEST, *[Split.TRAIN] * 5)
_ONE_CHOICE = "choose either a file, a document or some sentences"
_STRICTNESS = list(Split).index
_NAMES = {
    **dict.fromkeys(("test", "testa", "testb", "testing"), Split.TEST),
    **dict.fromkeys(("dev", "devel", "development", "val", "valid", "validation"), Split.DEV),
    **dict.fromkeys(("train", "training"), Split.TRAIN),
}
_SUFFIX = re.compile(
    rf"""(?: (?:^|[-_.]) ({"|".join(_NAMES)})
           | -ud- (train) -[a-z]+ )     # UD cuts a large training file into parts
         (?: \ \(\d+\) )?               # as a browser names a second download
         (?: \.\w+ ){{0,2}} $""",
    re.VERBOSE,
)


class Reason(StrEnum):
    """Why a sentence is in its split."""

    SET = "set by hand"
    STATED = "stated by its file"
    SETTLED = "used by a release or a training"
    DUPLICATE = "follows a duplicate"
    AUTOMATIC = "automatic"


class Member(NamedTuple):
    """A sentence. `parent_id` is that of the one from which it was split off, or else its own."""

    id: int
    key: str
    parent_id: int
    chosen: Split | None
    stated: Split | None


class Section(NamedTuple):
    """Sentences that go to one split together. `name` is the id that their file gives them.

    One that is `whole` is a document, which no duplicate leaves. `chosen` was set for all of it.
    """

    file_id: int
    name: str
    turn: int
    members: list[Member]
    whole: bool = False
    chosen: Split | None = None


@dataclass
class Splits:
    """Each sentence's split in a corpus, and the reason for it.

    `of_sentence` and `reasons` are by id, and `of_text` and `settled` by `text_key`.

    A sentence and its text differ only where documents, or set or stated splits, share a text,
    which then counts as held out.
    """

    corpus_id: int
    sections: list[Section]
    settled: dict[str, Split]
    of_sentence: dict[int, Split] = field(default_factory=dict)
    of_text: dict[str, Split] = field(default_factory=dict)
    reasons: dict[int, Reason] = field(default_factory=dict)

    @classmethod
    def of(cls, session: Session, corpus: Corpus) -> Self:
        settled, earlier = _used_splits(session, corpus)
        return cls(corpus.id, list(_sections(session, corpus)), settled)._decided(earlier)

    def members(self, file_id: int | None = None) -> Iterator[Member]:
        sections = (s for s in self.sections if file_id in (None, s.file_id))
        return (member for section in sections for member in section.members)

    def counts(self, file_id: int | None = None) -> Counter[Split]:
        return Counter(self.of_sentence[member.id] for member in self.members(file_id))

    def ids_in(self, name: str) -> set[int]:
        if name not in list(Split):
            raise unknown_name("split", name, Split)
        return {id_ for id_, split in self.of_sentence.items() if split == name}

    def may_use(self, split: Split, text: str) -> bool:
        """Whether a training may see it: not in test, nor if it is held out more elsewhere."""
        return split is not Split.TEST and split is self.of_text.get(text_key(text), split)

    def settle(self, session: Session) -> None:
        """Record each text's split. Only a person, or a file with a stricter one, moves it."""
        session.get_one(Corpus, self.corpus_id, with_for_update=True)
        own = UsedSplit.corpus_id == self.corpus_id
        chosen = self._chosen_texts()
        moved = (m for m in self.members() if self.settled.get(m.key) != self.of_text[m.key])
        holders = {member.key: member.id for member in moved}
        if holders:  # Pages keep splits until a file changes.
            note_change(session, self.sections[0].file_id)
        for keys in batched(holders):
            found = select(UsedSplit.text_key, UsedSplit.split).where(UsedSplit.text_key.in_(keys))
            settled = dict(session.execute(found.where(own)).all())
            rows = [
                {"corpus_id": self.corpus_id, "text_key": key, "split": self.of_text[key]}
                | {"sentence_id": holders[key]}
                for key in keys
                if key not in settled
            ]
            if rows:
                session.execute(insert(UsedSplit), rows)
            for key, before in settled.items():
                split = _strictest(self.of_text[key], None if key in chosen else before)
                session.execute(
                    update(UsedSplit).where(own).filter_by(text_key=key).values(split=split)
                )

    def _chosen_texts(self) -> set[str]:
        return {member.key for member in self.members() if member.chosen}

    def _decided(self, earlier: Mapping[int, Split]) -> Self:
        """Assign every split. `earlier` has, by id, the used splits of sentences' former texts."""
        chosen = self._chosen_texts()
        self.of_text = {key: split for key, split in self.settled.items() if key not in chosen}
        for member in self.members():
            former = None if member.key in self.settled else earlier.get(member.id)
            if known := member.chosen or member.stated or former:
                self.of_text[member.key] = _strictest(known, self.of_text.get(member.key))
        shared = self._shared_texts() if earlier else set()
        for section in self.sections:
            in_turn = _TURNS[section.turn % len(_TURNS)]
            if section.whole:
                own = (m for m in section.members if m.id in earlier and m.key not in shared)
                self._place_document(section.members, in_turn, {m.id for m in own if not m.chosen})
            else:
                self._place_passage(section.members, in_turn, earlier)
        return self

    def _place_passage(
        self, members: Sequence[Member], in_turn: Split, earlier: Mapping[int, Split]
    ) -> None:
        side = self._followed(members) or in_turn
        for id_, key, parent_id, by_hand, stated in members:
            inherited = self.of_sentence.get(parent_id, side)
            split = by_hand or stated or self.of_text.setdefault(key, inherited)
            self.of_sentence[id_] = split
            if by_hand or stated:
                self.reasons[id_] = Reason.SET if by_hand else Reason.STATED
            elif split in (self.settled.get(key), earlier.get(id_)):
                self.reasons[id_] = Reason.SETTLED
            else:
                self.reasons[id_] = Reason.AUTOMATIC if split is in_turn else Reason.DUPLICATE

    def _place_document(self, members: Sequence[Member], in_turn: Split, used: set[int]) -> None:
        """Keep a document together. Only the `used` sentences stay where they were used."""
        settled = {m.id: self.of_text[m.key] for m in members if m.id in used}
        if stated := _commonest(m.stated for m in members if m.stated):
            usual = stated, Reason.STATED
        elif side := _commonest(settled.values()):
            usual = side, Reason.SETTLED
        else:
            side = self._followed(members) or in_turn
            usual = side, Reason.AUTOMATIC if side is in_turn else Reason.DUPLICATE
        for id_, key, parent_id, by_hand, stated in members:
            if known := by_hand or stated:
                split, reason = known, Reason.SET if by_hand else Reason.STATED
            elif id_ in settled or self.reasons.get(parent_id) is Reason.SETTLED:
                split, reason = settled.get(id_) or self.of_sentence[parent_id], Reason.SETTLED
            else:
                split, reason = usual
            self.of_sentence[id_], self.reasons[id_] = split, reason
            if self.of_text.setdefault(key, split) is not split:
                self.of_text[key] = _strictest(split, self.of_text[key])

    def _shared_texts(self) -> set[str]:
        """The texts of several sections. Their record of use does not say which one was where."""
        counts = Counter(key for each in self.sections for key in {m.key for m in each.members})
        return {key for key, count in counts.items() if count > 1}

    def _followed(self, members: Sequence[Member]) -> Split | None:
        """Return the split of the duplicates that a section repeats, if it repeats enough."""
        known = (m.key for m in members if m.key in self.of_text and not m.chosen)
        commonest = Counter(self.of_text[key] for key in known).most_common(1)
        return next((side for side, n in commonest if n >= REPEATED_SHARE * len(members)), None)


@dataclass(frozen=True)
class SplitRequest:
    """Set the split of a file, of some sentences, or of the document that one is `within`."""

    setting: str
    file_id: int | None = None
    sentence_ids: Collection[int] = ()
    confirmed: bool = False
    within: int | None = None


def set_split(store: Store, corpus_id: int, request: SplitRequest) -> str:
    """Store the setting, and return a report. Asks first if it moves sentences that were used."""
    if request.setting not in SETTINGS:
        raise unknown_name("split", request.setting, SETTINGS)
    with store.reading() as session:
        corpus = session.get_one(Corpus, corpus_id)
        before = Splits.of(session, corpus)
        earlier = _used_splits(session, corpus)[1]
        if request.within is not None:
            if request.file_id is not None or request.sentence_ids:
                raise InputError(_ONE_CHOICE)
            own = select(StoredSentence.id).where(within_document(request.within))
            is_here = request.within in before.of_sentence
            ids = session.scalars(own).all() if is_here else [request.within]
            request = replace(request, sentence_ids=ids)
        chosen = select(DocumentSplit).join(File).where(File.corpus_id == corpus_id)
        of_files: dict[int, Split | None] = {
            row.document_id: row.split for row in session.scalars(chosen)
        }
    members = _requested(before, request)
    whole = Split(request.setting) if request.setting in list(Split) else None
    choices: Mapping[int, Split | None] = {member.id: whole for member in members}
    touched = [s for s in before.sections if any(m.id in choices for m in s.members)]
    if request.setting == "divide":
        choices = _divided_by_document(touched, choices) or _divided(members)
    if request.file_id is not None:
        of_files[request.file_id] = whole
    after = _with_choices(before, choices, of_files)._decided(earlier)
    moved = [m for m in after.members() if after.of_sentence[m.id] != before.of_sentence[m.id]]
    used = sum(before.settled.get(m.key) == before.of_sentence[m.id] for m in moved)
    if used and not request.confirmed:
        raise UnconfirmedError(
            f"This moves {count_of(used, 'sentence')} that a release or a training has used in"
            " another split. Scores from before and after cannot be compared, and a model may be"
            " tested on what it has learned."
        )
    with store.writing() as session:
        _store_choices(session, request.file_id, whole, choices, touched)
    return f"Moved {count_of(len(moved), 'sentence')}. Now {describe_counts(after.counts())}."


def describe_counts(counts: Counter[Split]) -> str:
    """
    >>> describe_counts(Counter({Split.TRAIN: 1200, Split.TEST: 3}))
    '1,200 train, 0 dev, 3 test'
    """
    return ", ".join(f"{counts[split]:,} {split}" for split in Split)


def text_key(text: str) -> str:
    """Hash a text, ignoring case, spacing and punctuation.

    >>> text_key("It's here.") == text_key("it 's HERE")
    True
    """
    letters = "".join(filter(str.isalnum, text.casefold())) or "".join(text.split())
    return hashlib.sha256(letters.encode(errors="replace")).hexdigest()[:16]


def split_named_in(name: str) -> Split | None:
    """The split that a file's name ends in.

    >>> split_named_in("en_ewt-ud-dev.conllu"), split_named_in("Val_Gardena.conllu")
    (<Split.DEV: 'dev'>, None)
    """
    found = _SUFFIX.search(re.split(r"[/\\]", name.strip())[-1].lower())
    return _NAMES[found[1] or found[2]] if found else None


def _strictest(split: Split, other: Split | None) -> Split:
    return max(split, other or split, key=_STRICTNESS)


def _commonest(splits: Iterable[Split]) -> Split | None:
    return next((split for split, _ in Counter(splits).most_common(1)), None)


def _requested(splits: Splits, request: SplitRequest) -> list[Member]:
    if (request.file_id is None) == (not request.sentence_ids):
        raise InputError(_ONE_CHOICE)
    if request.file_id is not None:
        if members := list(splits.members(request.file_id)):
            return members
        raise InputError(f"the corpus has no file {request.file_id} with sentences")
    wanted = set(request.sentence_ids)
    if unknown := wanted - splits.of_sentence.keys():
        raise InputError(f"the corpus has no sentence {min(unknown)}")
    return [member for member in splits.members() if member.id in wanted]


def _divided(members: Sequence[Member]) -> dict[int, Split | None]:
    """Divide sentences 80/10/10 in three runs. Duplicates follow their first copy."""
    if len(members) < len(Split):
        raise InputError("it takes at least three sentences to divide them")
    tenth = max(1, round(len(members) / 10))
    sides = [Split.TRAIN] * (len(members) - 2 * tenth) + [Split.DEV] * tenth + [Split.TEST] * tenth
    first: dict[str, Split] = {}
    return {m.id: first.setdefault(m.key, side) for m, side in zip(members, sides, strict=True)}


def _divided_by_document(
    sections: Sequence[Section], wanted: Collection[int]
) -> dict[int, Split | None]:
    """Divide three or more documents into three runs, as near to 80/10/10 as their sizes allow."""
    if len(sections) < len(Split) or not all(section.whole for section in sections):
        return {}
    runs = [[m.id for m in section.members if m.id in wanted] for section in sections]
    before = list(accumulate(map(len, runs), initial=0))
    test = min(range(2, len(runs)), key=lambda n: abs(before[n] - 0.9 * len(wanted)))
    dev = min(range(1, test), key=lambda n: abs(before[n] - 0.8 * len(wanted)))
    sides = [Split.TRAIN] * dev + [Split.DEV] * (test - dev) + [Split.TEST] * (len(runs) - test)
    return {id_: side for run, side in zip(runs, sides, strict=True) for id_ in run}


def _with_choices(
    splits: Splits, choices: Mapping[int, Split | None], of_files: Mapping[int, Split | None]
) -> Splits:
    def changed(section: Section) -> Section:
        is_replaced = all(member.id in choices for member in section.members)
        usual = (None if is_replaced else section.chosen) or of_files.get(section.file_id)
        members = [
            member._replace(chosen=choices[member.id] or usual) if member.id in choices else member
            for member in section.members
        ]
        return section._replace(members=members)

    return Splits(splits.corpus_id, list(map(changed, splits.sections)), splits.settled)


def _store_choices(
    session: Session,
    file_id: int | None,
    whole: Split | None,
    of: Mapping[int, Split | None],
    touched: Sequence[Section],
) -> None:
    """Store the splits that a person set. A file's replaces those of its sentences."""
    if file_id is None:
        for ids in batched(of):
            session.execute(delete(SentenceSplit).where(SentenceSplit.sentence_id.in_(ids)))
    else:
        own = select(StoredSentence.id).filter_by(document_id=file_id)
        session.execute(delete(SentenceSplit).where(SentenceSplit.sentence_id.in_(own)))
        session.execute(delete(DocumentSplit).filter_by(document_id=file_id))
    if file_id is not None and whole:
        session.add(DocumentSplit(document_id=file_id, split=whole))
    else:
        rows = []
        for section in touched:
            sides = {member.id: of.get(member.id) for member in section.members}
            is_whole = section.whole and len(set(sides.values())) == 1
            rows += [
                {"sentence_id": id_, "split": split, "whole_document": is_whole}
                for id_, split in sides.items()
                if split
            ]
        insert_rows(session, SentenceSplit, rows)
    for id_ in sorted({section.file_id for section in touched}):
        note_change(session, id_)


def _used_splits(session: Session, corpus: Corpus) -> tuple[dict[str, Split], dict[int, Split]]:
    """Load the splits that releases and trainings used, by text key and by sentence id."""
    holder = func.coalesce(StoredSentence.joined_to_id, StoredSentence.id)
    rows = select(UsedSplit.text_key, UsedSplit.split, holder).outerjoin(StoredSentence)
    by_text, by_sentence = dict[str, Split](), dict[int, Split]()
    for key, split, id_ in session.execute(rows.where(UsedSplit.corpus_id == corpus.id)):
        by_text[key] = split
        by_sentence[id_] = _strictest(split, by_sentence.get(id_))
    return by_text, by_sentence


class _Choices:
    """The splits that people have set in one file."""

    def __init__(self, session: Session, file_id: int, usual: Split | None) -> None:
        self._of_documents, self._own = dict[int, Split](), set[int]()
        self._usual, self._by_id, self._by_name = usual, dict[int, Split](), dict[str, Split]()
        columns = (StoredSentence.id, StoredSentence.key, StoredSentence.joined_to_id)
        rows = select(*columns, SentenceSplit.split, SentenceSplit.whole_document)
        for id_, name, joined_to_id, split, is_whole in session.execute(
            rows.join(SentenceSplit).where(StoredSentence.document_id == file_id)
        ):
            if is_whole:
                self._of_documents[id_] = split
            self._by_name[name] = split
            # A sentence that was joined to another passes its split on, if that holds it out.
            if not joined_to_id or split is not Split.TRAIN:
                holder = joined_to_id or id_
                self._by_id[holder] = _strictest(split, self._by_id.get(holder))

    def of(self, id_: int, name: str, parent_name: str | None) -> Split | None:
        """Ask in order, so that the second half of a split sentence can follow the first."""
        own = self._by_id.get(id_) or (self._by_name.get(parent_name) if parent_name else None)
        if own:
            self._by_name[name] = own
            self._own.add(id_)
        return own or self._usual

    def spread(self, section: Section) -> Section:
        """Give a document's setting to the sentences that it has gained since."""
        set_for_all = (self._of_documents.get(member.id) for member in section.members)
        if not self._of_documents or not (chosen := next(filter(None, set_for_all), None)):
            return section
        members = [m if m.id in self._own else m._replace(chosen=chosen) for m in section.members]
        return section._replace(members=members, chosen=chosen)


def _sections(session: Session, corpus: Corpus) -> Iterator[Section]:
    """Yield the corpus's sections. Files in the bin still count, so that no split shifts."""
    imported = or_(File.visible, File.binned_at.is_not(None))
    files = select(File, DocumentSplit.split).outerjoin(DocumentSplit)
    files = files.where(File.corpus_id == corpus.id, imported).order_by(File.id)
    has_links = any(get_layer(name).document() for name in corpus.layers)
    turn = 0
    for file, chosen in session.execute(files).all():
        choices = _Choices(session, file.id, chosen)
        rows = session.execute(
            sentences_of(corpus.id)
            .join(Tokenisation, Tokenisation.id == StoredSentence.tokenisation_id)
            .with_only_columns(StoredSentence.id, StoredSentence.key, StoredSentence.fields)
            .add_columns(StoredSentence.begins, Tokenisation.text)
            .where(StoredSentence.document_id == file.id)
            .execution_options(yield_per=BATCH_SIZE)
        )
        stated = split_named_in(file.file_name or file.name)
        documents, is_marked = _documents(rows, choices, stated)
        whole = is_marked or has_links
        parts = documents if whole or not documents else _passages(documents[0][1])
        for number, (name, members) in enumerate(parts, turn):
            yield choices.spread(Section(file.id, name, number, members, whole))
        # A file that only added a layer to known sentences takes no turn.
        turn += file.size > 0


def _documents(
    rows: Iterable[Any], choices: _Choices, of_file: Split | None
) -> tuple[list[tuple[str, list[Member]]], bool]:
    """Read one file's documents, each with its id, and tell whether the file marks any."""
    documents: list[tuple[str, list[Member]]] = []
    ids: dict[str, int] = {}
    is_marked = False
    for id_, name, fields, begins, text in rows:
        if begins is not None:
            is_marked |= bool(documents or begins) or any(f[0] == NEW_DOCUMENT for f in fields)
            documents.append((begins, []))
        said = (split_named_in(str(value)) for key, value, *_ in fields if key.lower() == "split")
        stated = next(filter(None, said), of_file)
        # The second half of a split sentence is named after the first, and its own id.
        stem = name.removesuffix(f"-{id_}")
        parent_name = stem if stem != name and name not in ids else None
        parent_id = ids.get(parent_name or "", id_)
        ids[name] = id_
        own = choices.of(id_, name, parent_name)
        documents[-1][1].append(Member(id_, text_key(text), parent_id, own, stated))
    return documents, is_marked


def _passages(members: list[Member]) -> list[tuple[str, list[Member]]]:
    """Cut a long file that is only a list of sentences."""
    counts = list(accumulate(int(member.id == member.parent_id) for member in members))
    if counts[-1] <= LONGEST_WHOLE_FILE:
        return [("", members)]
    runs = groupby(zip(counts, members, strict=True), key=lambda pair: (pair[0] - 1) // PASSAGE)
    return [("", [member for _, member in run]) for _, run in runs]
