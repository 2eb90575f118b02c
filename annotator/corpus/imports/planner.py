"""Planning an import: what the file is, whose work it is, and what it would change."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import PurePath

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.imports.comparison import ItemComparison
from annotator.corpus.imports.matching import MatchBasis, MatchHints, SentenceMatcher
from annotator.corpus.imports.plan import MOST_LISTED, ImportPlan, ImportRequest
from annotator.corpus.imports.validation import StatedAuthor
from annotator.corpus.imports.writer import load_sentences
from annotator.corpus.listing import documents_of
from annotator.corpus.sentence_order import sentence_order
from annotator.store.authors import ANNOTATORS, DESKTOP_USER, distinct_name, find_author
from annotator.store.tables import (
    Author,
    AuthorKind,
    Comment,
    Corpus,
    Document,
    Revision,
    StoredSentence,
)
from annotator.store.undo_records import Import, ImportKind
from parser_backend.problem import InputError, Place, Problem

_MOST_WARNINGS = 5


@dataclass(frozen=True)
class ImportedFile:
    """A file that has been read. `label` is its name, with a folder if it has a namesake."""

    name: str
    label: str
    path_digest: str | None
    matching: SentenceMatcher
    authors: Mapping[StatedAuthor, set[str]]
    has_tokens: bool
    is_duplicate: bool


@dataclass
class ImportDecision:
    """How a file is to be imported.

    `document` is the one to update, and `removed` are the ids of its sentences that go.
    """

    comparison: ItemComparison
    authors: dict[StatedAuthor, tuple[str, AuthorKind]]
    document: Document | None = None
    removed: list[int] = field(default_factory=list)
    covers_document: bool = False

    @property
    def plan(self) -> ImportPlan:
        return self.comparison.plan


class ImportPlanner:
    """Decides what a file is to the corpus, and whose work it is.

    `read` is the plan as reading the file left it. `siblings` are the request's earlier ones.
    """

    def __init__(
        self,
        session: Session,
        corpus: Corpus,
        file: ImportedFile,
        read: ImportPlan,
        request: ImportRequest,
        siblings: Sequence[ImportPlan] = (),
    ) -> None:
        self._session, self._file, self._read, self._request = session, file, read, request
        self._matching = file.matching
        self._documents = {each.id: each for each in documents_of(session, corpus)}
        records = select(Import).filter_by(corpus_id=corpus.id).order_by(Import.id)
        self._records = [
            record
            for record in session.scalars(records)
            if self._documents.keys() & {record.document_id, *(record.changed_document_ids or ())}
        ]
        sibling_ids = {plan.import_id for plan in siblings}
        self._siblings = [record for record in self._records if record.id in sibling_ids]

    def decide(self) -> ImportDecision | ImportPlan:
        """The decision, or a plan with choices if the user has to say what the file is."""
        request, matching = self._request, self._matching
        kind = ImportKind.MODEL if request.model else request.kind and ImportKind(request.kind)
        kind = kind or (ImportKind.ANNOTATOR if request.author else None)
        matching.match(self._session, self._documents, self._hints(kind))
        if not matching.paired():
            return self._assess(kind if kind is ImportKind.MODEL else ImportKind.NEW)
        if kind is not None:
            return self._assess(kind)
        update, by_id_alone = self._assess(ImportKind.UPDATE), matching.paired(MatchBasis.ID)
        if self._is_update(update, by_id_alone):
            return update
        matching.unpair(MatchBasis.ID)
        annotator = self._assess(ImportKind.ANNOTATOR)
        if self._is_annotator(annotator, update):
            return annotator
        matching.unpair()
        options = (update, annotator, self._assess(ImportKind.NEW))
        self._read.choices = {each.comparison.kind: each.plan for each in options}
        self._read.related = annotator.plan.related or update.plan.related
        return self._read

    def _is_update(self, update: ImportDecision, by_id_alone: int) -> bool:
        """Whether the file is clearly a newer version of a stored file.

        The same file on the disk, or most of a stored file again with no annotation at odds.
        """
        plan, document = update.plan, update.document
        if document is None or plan.disputed or plan.reopened:
            return False
        versions = self._versions_of(document)
        if any(record in self._siblings for record in versions):
            return False
        if self._has_path(versions):
            return True
        if by_id_alone or update.comparison.differing or not self._has_same_words():
            return False
        if document.format != plan.format or not update.covers_document:
            return False
        if self._file.name in self._names_of(document):
            return not +plan.annotations or bool(plan.changed or update.comparison.agreeing)
        # Another file's rows may well have the same numbers, and some of the same texts.
        is_corrected = 2 * plan.changed <= plan.matched and self._matching.has_non_numeric_ids()
        is_own = update.comparison.agreeing or not +plan.annotations
        return bool(
            is_corrected and is_own and plan.changed + plan.sentences and not self._is_signed
        )

    def _is_annotator(self, annotator: ImportDecision, update: ImportDecision) -> bool:
        """Whether the file is clearly another annotator's work.

        It only adds, or meets nothing but the work of the files that came with it.
        """
        comparison, plan = annotator.comparison, annotator.plan
        if comparison.disputed_earlier_work or not self._has_same_words():
            return False
        if not +plan.annotations:
            return not update.plan.changed and not self._matching.paired(MatchBasis.WORDS)
        if any(author in comparison.siblings for author, _ in self._present_authors):
            return True
        if update.comparison.respelled or plan.objections:
            return False
        # An export that comes back would agree with itself.
        return self._is_signed or not comparison.agreeing + comparison.differing

    def _has_same_words(self) -> bool:
        return bool(
            self._matching.paired(MatchBasis.ID_AND_WORDS, MatchBasis.WORDS, MatchBasis.LETTERS)
        )

    @property
    def _is_signed(self) -> bool:
        """Whether it names all its authors, and none is called as one who has annotated here."""
        names = {author.name for author in self._file.authors if not author.is_model}
        present = {self._session.get_one(Author, id_).name for id_, _ in self._present_authors}
        return bool(names) and not names & {"", DESKTOP_USER, *present}

    def _hints(self, kind: ImportKind | None) -> MatchHints:
        file = self._file
        familiar = {
            id_
            for record in self._records
            if self._has_path([record])
            for id_ in (record.document_id, *(record.changed_document_ids or ()))
        }
        namesakes = {id_ for id_, d in self._documents.items() if file.name in self._names_of(d)}
        by_words = kind is not None or not file.is_duplicate
        return MatchHints(
            kind, self._read.format, familiar if by_words else (), namesakes, by_words
        )

    def _has_path(self, records: Iterable[Import]) -> bool:
        digest = self._file.path_digest
        return digest is not None and any(record.path_digest == digest for record in records)

    def _versions_of(self, document: Document) -> list[Import]:
        return [record for record in self._records if record.document_id == document.id]

    def _names_of(self, document: Document) -> set[str]:
        files = (PurePath(record.name).name for record in self._versions_of(document))
        return {document.name, document.file_name or document.name, *files}

    def _assess(self, kind: ImportKind) -> ImportDecision:
        plan, matching = deepcopy(self._read), self._matching
        counts = matching.documents()
        document = self._earlier_version() if kind is ImportKind.UPDATE else None
        authors = self._authors(kind, document)
        known = {stated: find_author(self._session, *author) for stated, author in authors.items()}
        comparison = ItemComparison(
            kind,
            plan,
            {stated: a.id if a else -n for n, (stated, a) in enumerate(known.items(), 1)},
            siblings={id_ for record in self._siblings for id_ in record.authors.values()},
            has_tokens=self._file.has_tokens,
        )
        decision = ImportDecision(comparison, authors, document)
        plan.kind, plan.matched = kind, matching.paired()
        plan.sentences = matching.size - plan.matched
        plan.authors = [name for name, its in authors.values() if its is not AuthorKind.MODEL]
        if counts:
            plan.related = (document or self._documents[counts.most_common(1)[0][0]]).name
        if document:
            self._prepare_update(decision, document, counts)
        for group in matching.new_groups(repeated=True):
            comparison.new_entries(group.items, 0, 0)
        for ids in batched(matching.sentence_ids()):
            loaded = load_sentences(self._session, ids)
            for group in matching.groups_of(ids):
                change = comparison.change(group.items, *loaded[group.sentence_id or 0])
                comparison.count_effects(change)
        for key, line in matching.ids_in_use():
            plan.kept_apart += 1
            if plan.kept_apart <= _MOST_WARNINGS:
                message = f"the id `{key}` is already that of another sentence: both are kept"
                plan.report(Problem("warning", message, Place(line or 1)))
        return decision

    def _prepare_update(
        self, decision: ImportDecision, document: Document, counts: Mapping[int, int]
    ) -> None:
        session, plan, comparison = self._session, decision.plan, decision.comparison
        versions = self._versions_of(document)
        # A later version of an annotator's file has no more say over others' sentences than it had.
        is_addition = not document.size or (versions and versions[0].changed_document_ids)
        comparison.updated = {document.id} if is_addition else set(counts)
        comparison.people = set(
            session.scalars(select(Author.id).where(Author.kind.in_(ANNOTATORS)))
        )
        found = counts.get(document.id, 0)
        decision.covers_document = 2 * found > document.size or not document.size
        plan.missing = document.size - found
        if plan.missing:
            paired = set(self._matching.sentence_ids())
            missing = [id_ for id_ in sentence_order(session, document.id) if id_ not in paired]
            if self._request.remove_missing:
                decision.removed = list(self._without_local_work(missing))
            plan.removed, removed = len(decision.removed), set(decision.removed)
            kept = islice((id_ for id_ in missing if id_ not in removed), MOST_LISTED // 4)
            plan.missing_keys = [session.get_one(StoredSentence, id_).key for id_ in kept]

    def _without_local_work(self, ids: Sequence[int]) -> Iterator[int]:
        """The sentences that nobody here has annotated, commented on or split off."""
        for batch in batched(ids):
            annotated = select(Revision.sentence_id).join(Revision.author)
            annotated = annotated.where(Revision.sentence_id.in_(batch), ~Revision.undone)
            worked = annotated.where(Author.kind.in_(ANNOTATORS))
            commented = select(Comment.sentence_id).where(Comment.sentence_id.in_(batch))
            rows = select(StoredSentence.id).where(StoredSentence.id.in_(batch))
            split_off = rows.filter_by(imported_digest=None, key_given=False)
            kept = set(self._session.scalars(worked.union(commented, split_off)))
            yield from (id_ for id_ in batch if id_ not in kept)

    def _earlier_version(self) -> Document:
        """The stored file that has the sentences, or that of a file which annotated them."""
        owners = [self._documents[id_] for id_, _ in self._matching.documents().most_common()]
        additions = [
            self._documents[record.document_id]
            for record in self._records
            if record.kind is ImportKind.ANNOTATOR and record.document_id in self._documents
            if {each.id for each in owners} & set(record.changed_document_ids or ())
        ]
        unrecorded = [d for d in self._documents.values() if not (d.size or self._versions_of(d))]
        candidates = list(dict.fromkeys([*owners, *additions, *unrecorded]))
        author, name = self._request.author, self._file.name
        for found in (
            [d for d in candidates if author and author in self._author_names(d).values()],
            [d for d in candidates if self._has_path(self._versions_of(d))],
            [d for d in candidates if name in self._names_of(d)],
        ):
            if len(set(found) - set(owners[1:])) > 1 and self._request.kind and not author:
                names = ", ".join(n for d in found for n in self._author_names(d).values())
                raise InputError(
                    f"{name} could be a newer version of several files: name its author ({names})"
                )
            if found:
                return found[0]
        same_format = (d for d in (*owners, *additions) if d.format == self._read.format)
        return next(same_format, owners[0])

    def _author_names(self, document: Document) -> dict[str, str]:
        """The names of a stored file's authors.

        By the names that its files gave. Before imports were recorded, they were the same.
        """
        versions = self._versions_of(document)
        names: dict[str, str] = {}
        if not versions or versions[0].kind is ImportKind.UPDATE:
            file_name = document.file_name or document.name
            for stated in ("", *(author.name for author in self._file.authors)):
                for name in (f"{stated} (imported)", stated or file_name):
                    if find_author(self._session, name, AuthorKind.IMPORTED):
                        names.setdefault(stated, name)
        for record in versions:
            for stated, id_ in record.authors.items():
                names[stated] = self._session.get_one(Author, id_).name
        return names

    def _authors(
        self, kind: ImportKind, document: Document | None
    ) -> dict[StatedAuthor, tuple[str, AuthorKind]]:
        """Choose a name in the corpus for each of the file's authors.

        A file's name and `me` are never taken for a person, and nor is a namesake's name.
        """
        session, label = self._session, self._file.label
        earlier = self._author_names(document) if document else {}
        given = self._given_to()
        authors: dict[StatedAuthor, tuple[str, AuthorKind]] = {}
        for stated, layers in self._file.authors.items():
            if stated.is_model:
                authors[stated] = stated.name, AuthorKind.MODEL
                continue
            taken = {name for other, (name, _) in authors.items() if other not in given}
            if (author := self._request.author) and stated in given:
                name = distinct_name(session, AuthorKind.IMPORTED, [author, f"{author} (imported)"])
            elif stated.name in earlier:
                name = earlier[stated.name]
            else:
                wanted = [stated.name, f"{stated.name} ({label})"] if stated.name else [label]
                namesake = find_author(session, stated.name, AuthorKind.IMPORTED)
                is_rival = kind is ImportKind.ANNOTATOR and any(
                    (namesake and namesake.id, layer) in self._present_authors for layer in layers
                )
                taken |= self._names_in_use - (set() if is_rival else {stated.name})
                taken |= {stated.name} if is_rival else set()
                name = distinct_name(session, AuthorKind.IMPORTED, wanted, taken)
            authors[stated] = name, AuthorKind.IMPORTED
        return authors

    def _given_to(self) -> list[StatedAuthor]:
        """The file's authors whose name the request's `author` replaces."""
        people = [author for author in self._file.authors if not author.is_model]
        if self._request.author is None or not people:
            return []
        unnamed = [author for author in people if author.name in ("", DESKTOP_USER)]
        if len(people) > 1 and not unnamed:
            names = ", ".join(author.name for author in people[:MOST_LISTED])
            raise InputError(f"{self._file.name} names its own authors ({names}): give no other")
        return unnamed or people

    @cached_property
    def _names_in_use(self) -> set[str]:
        ids = {id_ for record in self._records for id_ in record.authors.values()}
        unrecorded = (
            document.file_name or document.name
            for document in self._documents.values()
            if not any(r.kind is not ImportKind.UPDATE for r in self._versions_of(document))
        )
        return {*unrecorded, *(self._session.get_one(Author, id_).name for id_ in ids)}

    @cached_property
    def _present_authors(self) -> set[tuple[int, str]]:
        """Who has annotated the matched sentences, and on which layer."""
        query = select(Revision.author_id, Revision.layer).where(~Revision.undone).distinct()
        return {
            (author, layer)
            for ids in batched(self._matching.sentence_ids())
            for author, layer in self._session.execute(query.where(Revision.sentence_id.in_(ids)))
        }
