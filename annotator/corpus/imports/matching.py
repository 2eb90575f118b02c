"""Which of a corpus's sentences a file's items are.

An id alone proves nothing, since unrelated files number their rows alike. So a document is first
found to be *related* to the file, by most of what they share, and only then are sentences paired.
The items wait in a temporary database, so that memory stays flat.
"""

import pickle
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import StrEnum
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from msgspec import msgpack
from sqlalchemy import ColumnElement, or_, select
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE, batched
from annotator.corpus.imports.validation import StatedAuthor, ValidatedAnnotation, ValidatedItem
from annotator.store.sentences import PackedSentence, unpack_tokens
from annotator.store.tables import Document, State, StoredSentence, Tokenisation
from annotator.store.undo_records import ImportKind
from parser_backend.sentence import Sentence

_LEAST_LIKENESS = 0.8
_SAMPLE = 30
_WIDEST_GAP = 20

_SCHEMA = """
    PRAGMA page_size = 16384;
    PRAGMA journal_mode = OFF;
    CREATE TABLE contents (n INTEGER PRIMARY KEY, item BLOB);
    CREATE TABLE items (
        n INTEGER PRIMARY KEY, first INTEGER, key TEXT, words INTEGER, digest TEXT, text TEXT,
        annotated INTEGER, line INTEGER
    );
    CREATE TABLE known (
        id INTEGER PRIMARY KEY, document INTEGER, position INTEGER, key TEXT, words INTEGER,
        digest TEXT, text TEXT
    );
    CREATE TABLE ranks (document INTEGER PRIMARY KEY, rank INTEGER);
    CREATE TABLE pairs (n INTEGER PRIMARY KEY, id INTEGER UNIQUE, basis TEXT);
"""
_UNPAIRED_ITEMS = "items WHERE first = n AND n NOT IN (SELECT n FROM pairs)"
_UNPAIRED_KNOWN = "known JOIN ranks USING (document) WHERE id NOT IN (SELECT id FROM pairs)"


class MatchBasis(StrEnum):
    """What an item has in common with its sentence."""

    ID_AND_WORDS = "id and words"
    WORDS = "words"
    LETTERS = "letters"
    ID_AND_LIKE_TEXT = "id and like text"
    PLACE_AND_LIKE_TEXT = "place and like text"
    ID = "id"


class MatchGroup(NamedTuple):
    """The items of one sentence: a file may give it once for each annotator."""

    number: int
    sentence_id: int | None
    items: list[ValidatedItem]


@dataclass(frozen=True)
class MatchHints:
    """What helps to find a file's document: the `kind` that the user gave, and documents' ids.

    `familiar` ones had a file from the same path, and `namesakes` one with the same name.
    """

    kind: ImportKind | None
    format: str
    familiar: Collection[int]
    namesakes: Collection[int]
    by_words: bool = True


class SentenceMatcher:
    def __init__(self) -> None:
        # A generator that holds it may be closed by another thread.
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.executescript(_SCHEMA)
        self._database.create_function("letters", 1, lambda text: letters(text) or None)
        self._database.create_function("alike", 2, are_alike)
        self._items = 0
        self.size = 0
        """The number of sentences, once all items are in."""

    def close(self) -> None:
        self._database.close()

    def add(self, items: Sequence[ValidatedItem]) -> None:
        numbered = list(enumerate(items, self._items))
        self._items += len(items)
        contents = ((n, _packed(item)) for n, item in numbered)
        self._database.executemany("INSERT INTO contents VALUES (?, ?)", contents)
        rows = (
            (n, n, s.id, words, words and s.digest, s.text, bool(annotations), line)
            for n, (s, words, annotations, line) in numbered
        )
        self._database.executemany("INSERT INTO items VALUES (?, ?, ?, ?, ?, ?, ?, ?)", rows)

    def finish(self) -> None:
        """Group the annotated items that share an id and words. Unannotated rows stay apart."""
        self._database.executescript("""
            CREATE INDEX items_by_key ON items (key, words);
            UPDATE items SET first = repeated.n
            FROM (
                SELECT key, words, min(n) AS n FROM items
                WHERE key NOT NULL AND words NOT NULL GROUP BY key, words HAVING count(*) > 1
            ) AS repeated
            WHERE (items.key, items.words) = (repeated.key, repeated.words) AND annotated;
            CREATE INDEX items_by_first ON items (first);
        """)
        self.size = self._value("SELECT count(DISTINCT first) FROM items")

    def match(self, session: Session, documents: Mapping[int, Document], hints: MatchHints) -> None:
        """Pair items with the sentences of these documents, surest first."""
        kind = hints.kind
        self._load_hits(session, documents, by_text=hints.by_words and kind is not ImportKind.NEW)
        if kind is ImportKind.NEW or not documents:
            return
        ranked, related, by_words = self._rank(documents, hints)
        if kind is not None and not related and kind is not ImportKind.MODEL:
            # Spacing may differ, so the index of texts is not enough.
            self._load_documents(session, documents)
            ranked, related, by_words = self._rank(documents, hints)
        if not related and (kind is None or not ranked) and kind is not ImportKind.MODEL:
            return
        if kind is ImportKind.UPDATE and not related:
            related = by_words = [id_ for id_ in ranked if id_ in hints.namesakes][:1] or ranked[:1]
        self._consider(related if kind in (None, ImportKind.UPDATE) else ranked)
        for column in ("words", "digest"):
            self._pair(MatchBasis.ID_AND_WORDS, "key", column)
        if self.paired() == self.size:
            return
        if kind is ImportKind.MODEL:
            related = by_words = list(dict.fromkeys([*ranked, *documents]))
        self._load_documents(session, related)
        self._consider(by_words)
        for column in ("words", "digest"):
            self._pair(MatchBasis.WORDS, column)
        self._pair(MatchBasis.LETTERS, "letters(text)")
        self._consider(related)
        is_fit = (
            "(i.text = '' OR k.text = '')" if kind is ImportKind.MODEL else "alike(i.text, k.text)"
        )
        self._pair(MatchBasis.ID_AND_LIKE_TEXT, "key", condition=is_fit)
        if kind is ImportKind.MODEL:
            return
        # In a document that is mostly there, the same words under another id are the same sentence.
        self._consider([id_ for id_, n in self.documents().items() if 2 * n > documents[id_].size])
        self._pair(MatchBasis.WORDS, "words")
        self._consider(related)
        self._pair_in_gaps()
        if kind in (None, ImportKind.UPDATE):
            self._pair(MatchBasis.ID, "key")

    def unpair(self, basis: MatchBasis | None = None) -> None:
        self._database.execute("DELETE FROM pairs WHERE basis = coalesce(?, basis)", [basis])

    def paired(self, *bases: MatchBasis) -> int:
        counts = dict(self._database.execute("SELECT basis, count(*) FROM pairs GROUP BY basis"))
        return sum(counts.get(basis, 0) for basis in bases or MatchBasis)

    def documents(self) -> Counter[int]:
        """How many of each document's sentences are paired."""
        query = "SELECT document, count(position) FROM pairs JOIN known USING (id) GROUP BY 1"
        return Counter(dict(self._database.execute(query)))

    def sentence_ids(self) -> Iterator[int]:
        """The ids of the paired sentences, in the file's order."""
        return (id_ for (id_,) in self._database.execute("SELECT id FROM pairs ORDER BY n"))

    def order(self) -> Iterator[int | None]:
        """For each of the file's sentences, the id of the one that it is paired with."""
        query = "SELECT id FROM items LEFT JOIN pairs USING (n) WHERE first = n ORDER BY n"
        return (id_ for (id_,) in self._database.execute(query))

    def has_non_numeric_ids(self) -> bool:
        """Whether every item has an id that is more than a row's number."""
        return not self._value(
            "SELECT count(*) FROM items WHERE coalesce(key, '') NOT GLOB '*[^0-9]*'"
        )

    def new_groups(self, *, repeated: bool = False) -> Iterator[MatchGroup]:
        """The groups that match no sentence. With `repeated`, only those of several items."""
        several = "AND first IN (SELECT first FROM items WHERE first != n)" * repeated
        return self._groups(f"pairs.n IS NULL {several}")

    def groups_of(self, sentence_ids: Sequence[int]) -> Iterator[MatchGroup]:
        return self._groups(f"id IN ({', '.join('?' * len(sentence_ids))})", sentence_ids)

    def ids_in_use(self) -> Iterator[tuple[str, int | None]]:
        """The id and the line of each new sentence whose id another one has."""
        return self._database.execute(f"""
            SELECT key, line FROM {_UNPAIRED_ITEMS} AND key IN (
                SELECT key FROM known UNION SELECT key FROM items GROUP BY key HAVING count(*) > 1
            ) AND (
                key IN (SELECT key FROM known) OR n NOT IN (SELECT min(n) FROM items GROUP BY key)
            ) ORDER BY n
        """)

    def _groups(self, condition: str, values: Sequence[int] = ()) -> Iterator[MatchGroup]:
        query = f"""
            SELECT first, id, item FROM items JOIN contents USING (n)
            LEFT JOIN pairs ON pairs.n = first WHERE {condition} ORDER BY first, items.n
        """
        for (number, id_), rows in groupby(self._database.execute(query, values), itemgetter(0, 1)):
            yield MatchGroup(number, id_, [_unpacked(row[2]) for row in rows])

    def _value(self, query: str, *values: object) -> int:
        return int(self._database.execute(query, values).fetchone()[0])

    def _load_hits(
        self, session: Session, documents: Mapping[int, Document], *, by_text: bool
    ) -> None:
        """Load the sentences that have an item's id, or the text of an item that has no id."""
        if not documents:
            return
        corpus_id = next(iter(documents.values())).corpus_id
        # `+ 0`: search by key
        shown = (Document.corpus_id + 0 == corpus_id, Document.visible.is_(True))
        asked = [(StoredSentence.key, "SELECT DISTINCT key FROM items WHERE key NOT NULL")]
        if by_text:
            texts = "SELECT DISTINCT text FROM items WHERE key IS NULL AND words NOT NULL"
            asked.append((Tokenisation.text, texts))
        for column, query in asked:
            for values in batched(value for (value,) in self._database.execute(query)):
                self._load(session, column.in_(values), *shown)
        self._database.execute("CREATE INDEX known_by_key ON known (key, words)")

    def _load_documents(self, session: Session, document_ids: Collection[int]) -> None:
        for id_ in document_ids:
            self._load(session, StoredSentence.document_id == id_)

    def _load(self, session: Session, *conditions: ColumnElement[bool]) -> None:
        row = StoredSentence
        query = (
            select(row.id, row.document_id, row.position, row.key, row.imported_digest)
            .add_columns(Tokenisation.text, Tokenisation.tokens)
            .join(Tokenisation, Tokenisation.id == row.tokenisation_id)
            .join(Document, Document.id == row.document_id)
            .where(*conditions, or_(row.position.is_not(None), row.joined_to_id.is_not(None)))
        )
        found = session.execute(query.execution_options(yield_per=BATCH_SIZE))
        insert = "INSERT OR IGNORE INTO known VALUES (?, ?, ?, ?, ?, ?, ?)"
        self._database.executemany(insert, map(_known_row, found))

    def _rank(
        self, documents: Mapping[int, Document], hints: MatchHints
    ) -> tuple[list[int], list[int], list[int]]:
        """Ranked ids of the documents that share anything, are related, and are so by words."""
        if not self._value("SELECT count(*) FROM known"):
            return [], [], []
        shared = self._database.execute("""
            SELECT document,
                sum(key IN (SELECT key FROM items WHERE key NOT NULL)),
                sum(EXISTS (
                    SELECT 1 FROM items i
                    WHERE i.key = known.key AND i.words = known.words
                ) OR coalesce(key || digest IN (SELECT key || digest FROM items), 0)),
                count(DISTINCT CASE WHEN words IN (SELECT words FROM items)
                    OR digest IN (SELECT digest FROM items) THEN words END)
            FROM known GROUP BY document
        """).fetchall()
        distinct = self._value("SELECT count(DISTINCT words) FROM items")
        scores, related, by_words = {}, [], []
        for id_, same_id, same_both, same_words in shared:
            is_familiar, document = id_ in hints.familiar, documents[id_]
            if hints.kind is not None or is_familiar:
                has_words = 2 * same_words + is_familiar > min(distinct, document.size)
            else:
                is_comparable = hints.by_words and document.format == hints.format
                has_words = is_comparable and 2 * same_words > max(distinct, document.size, 2)
            agreeing = same_both
            if same_both < same_id and 2 * same_both <= same_id:
                agreeing += (same_id - same_both) * self._share_alike(id_)
            has_ids = agreeing > 0 and 2 * agreeing + is_familiar > same_id
            has_words = has_words and same_words > 0
            if has_ids or has_words:
                related.append(id_)
            if has_words:
                by_words.append(id_)
            if same_id or same_words:
                scores[id_] = (has_ids or has_words, is_familiar, agreeing + same_words)
        ranked = sorted(scores, key=lambda d: (*scores[d], d in hints.namesakes, -d), reverse=True)
        return ranked, [d for d in ranked if d in related], [d for d in ranked if d in by_words]

    def _share_alike(self, document_id: int) -> float:
        """The share of similar texts, in a sample of those with an item's id but other words."""
        query = """
            SELECT k.text, (SELECT text FROM items i WHERE i.key = k.key) AS other FROM known k
            WHERE document = ? AND other NOT NULL
            AND NOT EXISTS (SELECT 1 FROM items i WHERE i.key = k.key AND i.words = k.words)
            LIMIT ?
        """
        sample = self._database.execute(query, [document_id, _SAMPLE]).fetchall()
        return sum(are_alike(*texts) for texts in sample) / (len(sample) or 1)

    def _consider(self, document_ids: Sequence[int]) -> None:
        self._database.execute("DELETE FROM ranks")
        ranks = [(id_, rank) for rank, id_ in enumerate(document_ids)]
        self._database.executemany("INSERT INTO ranks VALUES (?, ?)", ranks)

    def _pair(self, basis: MatchBasis, *equal: str, condition: str = "1") -> None:
        """Pair items and sentences that are equal in these columns. Duplicates pair in order."""
        columns = ", ".join(f"{each} AS c{n}" for n, each in enumerate(equal))
        turn = f"row_number() OVER (PARTITION BY {', '.join(equal)} ORDER BY {{}}) AS turn"
        names = ", ".join(f"c{n}" for n in range(len(equal)))
        self._database.executescript(f"""
            CREATE TABLE k AS
            SELECT id, text, {columns}, {turn.format("rank, position IS NULL, position")}
            FROM {_UNPAIRED_KNOWN};
            CREATE INDEX k_by_value ON k ({names}, turn);
            INSERT INTO pairs SELECT n, id, '{basis}'
            FROM (SELECT n, text, {columns}, {turn.format("n")} FROM {_UNPAIRED_ITEMS}) AS i
            JOIN k USING ({names}, turn) WHERE {condition};
            DROP TABLE k;
        """)

    def _pair_in_gaps(self) -> None:
        """Pair each item without an id with a similar sentence just after the last paired one."""
        run = self._database.execute
        run("CREATE INDEX known_by_place ON known (document, position)")
        unpaired = run(f"SELECT n, text FROM {_UNPAIRED_ITEMS} AND key IS NULL AND text != ''")
        before = """
            SELECT document, position FROM pairs JOIN known USING (id)
            WHERE n < ? AND position NOT NULL ORDER BY n DESC LIMIT 1
        """
        following = f"""
            SELECT id, text FROM {_UNPAIRED_KNOWN} AND document = ? AND position BETWEEN ? AND ?
            AND text != '' ORDER BY position
        """
        start = run("SELECT document, -1 FROM ranks WHERE rank = 0").fetchone()
        for n, text in unpaired if start else ():
            document, position = run(before, [n]).fetchone() or start
            near = run(following, [document, position + 1, position + _WIDEST_GAP]).fetchall()
            if id_ := next((id_ for id_, other in near if are_alike(text, other)), None):
                run("INSERT INTO pairs VALUES (?, ?, ?)", [n, id_, MatchBasis.PLACE_AND_LIKE_TEXT])


def letters(text: str) -> str:
    return "".join(text.split())


def are_alike(one: str, other: str) -> bool:
    """Whether two texts are similar enough for one to be a correction of the other.

    >>> are_alike("We sail at dwan.", "We sail at dawn ."), are_alike("Yes.", "Is it late?")
    (True, False)
    """
    ours, theirs = letters(one).casefold(), letters(other).casefold()
    if ours == theirs or not ours or not theirs:
        return True
    matcher = SequenceMatcher(None, ours, theirs, autojunk=False)
    bounds = (matcher.real_quick_ratio, matcher.quick_ratio, matcher.ratio)
    return all(bound() >= _LEAST_LIKENESS for bound in bounds)


def _packed(item: ValidatedItem) -> bytes:
    """Pickle an item as plain values, which is faster than pickling its classes."""
    annotations = [
        (*each[:3], each.state.value, tuple(each.author), *each[5:]) for each in item.annotations
    ]
    id_, text, tokens, *rest = item.sentence
    sentence = (id_, text, msgpack.encode(tokens), *rest)
    return pickle.dumps((sentence, item.words, annotations, item.line))


def _unpacked(packed: bytes) -> ValidatedItem:
    (id_, text, tokens, *rest), words, rows, line = pickle.loads(packed)
    sentence = PackedSentence(id_, text, msgpack.decode(tokens), *rest)
    annotations = [
        ValidatedAnnotation(
            layer, text, canonical, State(state), StatedAuthor(*author), guesses, details
        )
        for layer, text, canonical, state, author, guesses, details in rows
    ]
    return ValidatedItem(sentence, words, tuple(annotations), line)


def _known_row(row: Sequence[Any]) -> tuple[Any, ...]:
    *place, digest, text, tokens = row
    words = Sentence(text, unpack_tokens(tokens)).words
    return (*place, hash(words), digest, text) if words else (*place, None, None, text)
