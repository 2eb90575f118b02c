"""Bringing a file's changes into the corpus. They show in one step, and are undone as an import."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.imports.comparison import ItemComparison, align
from annotator.corpus.imports.importer import add_sentences, fingerprint, key_prefix
from annotator.corpus.imports.plan import ImportPlan
from annotator.corpus.imports.validation import StatedAuthor, ValidatedItem, Validator
from annotator.corpus.imports.writer import SentenceChange, StagedWriter, load_sentences
from annotator.corpus.sentence_order import rearrange, sentence_order
from annotator.corpus.sync.files import Block
from annotator.corpus.sync.merge import Merge, Outcome
from annotator.corpus.sync.pairing import Base, base_of
from annotator.corpus.sync.sentences import read_sentences
from annotator.models.preannotation import request_stretch, request_the_rest
from annotator.store.authors import distinct_name, ensure_author
from annotator.store.chunked_writes import ChunkedWriter, discard_document
from annotator.store.conventions import conventions_by_layer
from annotator.store.engine import Store
from annotator.store.notation import Notation
from annotator.store.revisions import RevisionEntry
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Versions
from annotator.store.tables import AuthorKind, Corpus, Document, State, StoredSentence
from annotator.store.undo_records import Import, ImportKind
from parser_backend.item import Item
from parser_backend.options import letters_of
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError, Problem

_UNNAMED = StatedAuthor("", False)


@dataclass
class CorpusWriter:
    """Writes what a merge reads from its file. Without a `document`, it makes one.

    `holds` says whether the file can hold a layer. With `parse`, the parser fills the others.
    """

    store: Store
    corpus: Corpus
    parser: Parser
    merge: Merge
    document: Document | None
    holds: Callable[[str], bool]
    parse: bool

    def __post_init__(self) -> None:
        self._file, self._chunks = self.merge.file, ChunkedWriter(self.store)
        self._groups = self.merge.having(Outcome.READ)
        self._before = {each.row.id: each for group in self._groups for each in group.sentences}
        self._changed = {i: g for g in self._groups for i in g.blocks if i in self._before}
        self._order = list(self.merge.corpus_order())
        self._added = [each for each in self._order if isinstance(each, Block)]
        self._plan = ImportPlan(self._file.path, self._file.format.name)
        self._authors: dict[StatedAuthor, int] = {}

    def write(
        self, record: Callable[[Session, Document, Mapping[int, Base]], None]
    ) -> list[Problem]:
        """Write it all, and return the problems of the sentences that came in.

        `record` joins the last transaction. It is given the new bases, by their blocks' `id`.
        """
        with self.store.reading() as session:
            validator = Validator(conventions_by_layer(session, self.corpus), self._plan)
        self._items = {key: validator.validate(item) for key, item in self._tokenised()}
        hidden, import_id = self._begin([*validator.authors, _UNNAMED])
        staging = StagedWriter(self._chunks, self.corpus.id, self._changes, import_id)
        try:
            added = self._add(hidden)
            with self.store.reading() as session:
                bases = self._bases(session, dict(zip(added, self._added, strict=True)))
            for _ in staging.stage(self._changed):
                pass
            with self._chunks.writing() as session:
                corpus = session.get_one(
                    Corpus, self.corpus.id, with_for_update={"key_share": True}
                )
                self._check(session, corpus)
                staging.show(session)
                session.expire_all()
                bases |= self._bases(session, {i: g.blocks[i] for i, g in self._changed.items()})
                validator.labels.store(session, corpus)
                document = self._show(session, corpus, session.get_one(Import, import_id), added)
                if self.parse and (added or staging.retokenised_documents):
                    document.unrequested_from = 0
                    request_stretch(session, corpus, self.parser, document)
                record(session, document, bases)
            staging.finish()
        finally:
            staging.close()
            discard_document(self.store, hidden.id)  # It leaves a stored file that was shown.
        request_the_rest(self._chunks, self.parser)
        return self._plan.problems

    def _tokenised(self) -> Iterator[tuple[int, Item]]:
        """Each block's item, by the block's `id`. A file without tokens keeps the corpus's."""
        items = {id(block): block.item for block in self._added}
        for id_, group in self._changed.items():
            item, stored = group.blocks[id_].item, self._before[id_].sentence
            if not item.sentence.tokens and item.sentence.text == stored.text:
                item = replace(item, sentence=replace(item.sentence, tokens=stored.tokens))
            items[id(group.blocks[id_])] = item
        corpus = self.corpus
        tokenised = self.parser.segment(
            items.values(), corpus.token_style, corpus.language, letters=letters_of(corpus.options)
        )
        return zip(items, tokenised, strict=True)

    def _begin(self, authors: Sequence[StatedAuthor]) -> tuple[Document, int]:
        """Make the hidden stored file for new sentences, and the record by which all is undone."""
        path, document = self._file.path, self.document
        digest = fingerprint(self._file.source)[0] if self._file.blocks else ""
        hidden = Document(
            corpus_id=self.corpus.id, name=path, format=self._plan.format, digest=digest
        )
        with self._chunks.writing(staged=True) as session:
            earlier = select(Import.authors).filter_by(document_id=document.id if document else 0)
            known = {
                k: v
                for each in session.scalars(earlier.order_by(Import.id))
                for k, v in each.items()
            }
            for stated in authors:
                if stated.is_model:
                    self._authors[stated] = ensure_author(session, stated.name, AuthorKind.MODEL).id
                elif stated.name in known:
                    self._authors[stated] = known[stated.name]
                else:
                    wanted = [stated.name, f"{stated.name} ({path})"] if stated.name else [path]
                    name = distinct_name(session, AuthorKind.IMPORTED, wanted)
                    self._authors[stated] = ensure_author(session, name, AuthorKind.IMPORTED).id
            record = Import(
                corpus_id=self.corpus.id,
                document=hidden,
                name=path,
                kind=ImportKind.UPDATE if document else ImportKind.NEW,
                authors={s.name: id_ for s, id_ in self._authors.items() if not s.is_model},
                changed_document_ids=[document.id] if document else None,
            )
            session.add(record)
        return hidden, record.id

    def _add(self, hidden: Document) -> list[int]:
        comparison = ItemComparison(ImportKind.NEW, ImportPlan("", ""), self._authors)
        groups = ([self._items[id(block)]] for block in self._added)
        prefix = key_prefix(PurePath(self._file.path).name, hidden.digest)
        batches = add_sentences(self._chunks, comparison, groups, hidden.id, prefix)
        return [id_ for batch in batches for id_ in batch]

    def _bases(self, session: Session, blocks: Mapping[int, Block]) -> dict[int, Base]:
        return {
            id(blocks[each.row.id]): base_of(each.row.id, each.stamp, blocks[each.row.id])
            for each in read_sentences(session, blocks, self.holds)
        }

    def _changes(self, session: Session, ids: Sequence[int]) -> Iterator[SentenceChange]:
        for id_, (row, versions) in load_sentences(session, ids).items():
            group = self._changed[id_]
            item = self._items[id(group.blocks[id_])]
            yield self._change(row, versions, item, group.changed_layers(id_))

    def _change(
        self,
        row: StoredSentence,
        versions: Mapping[str, Versions],
        item: ValidatedItem,
        layers: Sequence[str],
    ) -> SentenceChange:
        """Give a sentence the file's text and comments, and its annotations on these layers."""
        change = SentenceChange(row, versions, supersedes_all=True)
        own, stored = item.sentence, unpack_sentence(row)
        change.columns = {"fields": own.fields, "origin": own.origin, "imported_digest": own.digest}
        change.columns |= {
            "key": row.key if own.id is None else own.id,
            "key_given": own.id is not None,
        }
        new = own.unpacked()
        if (new.text, new.tokens) != (stored.text, stored.tokens):
            change.retokenisation = align(stored, new)
            # An annotation over other words is no longer the one that was read before.
            layers = [*layers, *(a.layer for a in item.annotations if new.words != stored.words)]
        place = (row.id, row.tokenisation_id)
        for layer in dict.fromkeys(layers):
            final = versions.get(layer, Versions()).final()
            parent_id = final.id if final else None
            said = [each for each in item.annotations if each.layer == layer]
            for each in said:
                is_final = final and final.value == each.canonical and each.state is State.DONE
                if change.retokenisation or not is_final:
                    entry = RevisionEntry(
                        *place, self._authors[each.author], each.notation, each.state
                    )
                    change.entries.append(
                        replace(
                            entry, parent_id=parent_id, guesses=each.guesses, details=each.details
                        )
                    )
            if final and not said:
                nothing = Notation(layer, "", None, None, ())
                change.entries.append(
                    RevisionEntry(
                        *place, self._authors[_UNNAMED], nothing, State.SKIPPED, parent_id
                    )
                )
        if change.retokenisation:
            for layer, history in versions.items():
                replaced = {e.author_id for e in change.entries if e.notation.layer == layer}
                if history.latest().keys() - replaced:
                    change.carried[layer] = history
        return change

    def _check(self, session: Session, corpus: Corpus) -> None:
        """Refuse if someone has saved since the merge looked, which would make it a conflict."""
        is_current = not corpus.binned_at
        if is_current and self.document:
            order = sentence_order(session, self.document.id, lock=True)
            merged = [each.row.id for group in self.merge.groups for each in group.sentences]
            is_current = order == merged and all(
                (now.stamp, now.has_work_beside_file) == (then.stamp, then.has_work_beside_file)
                for now, then in zip(
                    read_sentences(session, self._before, self.holds),
                    self._before.values(),
                    strict=True,
                )
            )
        if not is_current:
            raise InputError(f"{self._file.path} was edited in the corpus meanwhile: sync again")

    def _show(
        self, session: Session, corpus: Corpus, record: Import, added: Sequence[int]
    ) -> Document:
        record.added_layers = [x for x in +self._plan.annotations if x not in corpus.layers]
        corpus.layers = [*corpus.layers, *record.added_layers]
        hidden = record.document
        if self.document is None:
            hidden.size, hidden.visible = len(added), True
            session.flush()
            return hidden
        record.document = document = session.get_one(Document, self.document.id)
        record.earlier_digest, document.digest = document.digest, hidden.digest or document.digest
        new = iter(added)
        order = [next(new) if isinstance(each, Block) else each for each in self._order]
        rearrange(session, record, order, added, self._before.keys() - self._changed.keys())
        return document
