"""What a file's item does to the sentence that it was matched with."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Any

from annotator.corpus.imports.matching import are_alike, letters
from annotator.corpus.imports.plan import ImportPlan
from annotator.corpus.imports.validation import StatedAuthor, ValidatedAnnotation, ValidatedItem
from annotator.corpus.imports.writer import SentenceChange
from annotator.store.conventions import grown
from annotator.store.notation import Notation
from annotator.store.revisions import RevisionEntry
from annotator.store.sentences import digest_of, pack_fields, unpack_sentence, unpack_tokenisation
from annotator.store.status import Effect, Stage, Versions
from annotator.store.tables import Revision, State, StoredSentence
from annotator.store.undo_records import ImportKind
from parser_backend.documents import document_fields
from parser_backend.glosses import LOOSE_MISC, carry_misc_cells
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import Place, Problem
from parser_backend.retokenising import LINE_KEY, Retokenisation, carry_line
from parser_backend.sentence import Field, Sentence

_WITHOUT_DOCUMENTS = ("text", "lines", "tokens", "csv", "umr")
"""The formats that cannot give a document's id, so that an update keeps what was set here."""


@dataclass
class ItemComparison:
    """Compares a file's items with the corpus's sentences, and works out the changes.

    One reading of a file, as of one `kind`. What it finds is counted in `plan`.

    `authors` gives ids. The sentences of the `updated` files take on the file's text, tokens
    and metadata. `people` are the authors who work in the application, and `siblings` those of the
    files that came just before in the same request.
    """

    kind: ImportKind
    plan: ImportPlan
    authors: Mapping[StatedAuthor, int]
    updated: Collection[int] = ()
    people: Collection[int] = ()
    siblings: Collection[int] = ()
    has_tokens: bool = True
    agreeing: int = 0
    """Annotations that repeat finished work. Those `differing` from it are over the same words."""
    differing: int = 0
    respelled: int = 0
    disputed_earlier_work: int = 0

    def new_entries(
        self, items: Sequence[ValidatedItem], sentence_id: int, tokenisation_id: int
    ) -> list[RevisionEntry]:
        """The revisions for a new sentence, whose tokens are those of the first item."""
        first = items[0].sentence
        said: dict[tuple[str, int], tuple[str, dict[str, Any]]] = {}
        entries = []
        for own, _, annotations, _ in items:
            for each in annotations:
                key = (each.layer, self.authors[each.author])
                if said.get(key) == (each.text, each.details):
                    self._skip(each)
                    self.plan.unchanged += 1
                    continue
                self.plan.revised += key in said
                said[key] = (each.text, each.details)
                entry = self._entry(each, sentence_id, tokenisation_id)
                if own is not first:
                    sentence, source = first.unpacked(), own.unpacked()
                    entry = _carry_entry(entry, source, sentence) or entry
                    entry = replace(entry, came_with=_file_metadata(source, sentence))
                entries.append(entry)
        return entries

    def change(
        self,
        items: Sequence[ValidatedItem],
        row: StoredSentence,
        versions: Mapping[str, Versions],
    ) -> SentenceChange:
        change = SentenceChange(row, versions)
        stored, own = unpack_sentence(row), items[0].sentence.unpacked()
        is_updated = row.document_id in self.updated
        is_edited = _is_edited(row, stored, versions)
        sentence = stored
        if is_updated and not is_edited and self._has_other_tokens(own, stored):
            sentence = replace(stored, text=own.text, tokens=own.tokens)
            change.retokenisation = align(stored, sentence)
            self.respelled += letters(own.text) != letters(stored.text)
        brought = list(self._entries(items, change, sentence, is_edited=is_edited))
        if is_updated and row.position is not None:
            self._update(change, stored, sentence, own, is_edited=is_edited, is_bare=not brought)
        elif not items[0].annotations and not set(map(_key_and_value, own.metadata)) <= set(
            map(_key_and_value, stored.metadata)
        ):
            self.plan.kept_metadata += 1
        change.entries = brought
        if change.retokenisation:
            self._choose_what_to_carry(change)
        if any(entry.refused for entry in brought) and not row.flagged:
            change.columns["flagged"] = True
        return change

    def _has_other_tokens(self, own: Sentence, stored: Sentence) -> bool:
        """Whether the file changes the sentence's text or tokens.

        Another format may only space the words otherwise, and so may a later tokeniser.
        """
        if not own.words or (own.text == stored.text and not self.has_tokens):
            return False
        if own.origin != stored.origin:
            return own.words != stored.words
        return (own.text, own.tokens) != (stored.text, stored.tokens)

    def _update(
        self,
        change: SentenceChange,
        stored: Sentence,
        sentence: Sentence,
        own: Sentence,
        *,
        is_edited: bool,
        is_bare: bool,
    ) -> None:
        """Take the file's id and metadata, and list what has changed."""
        row, digest, what = change.row, digest_of(own), []
        if change.retokenisation:
            what.append("text" if letters(own.text) != letters(stored.text) else "tokens")
        if change.retokenisation or (is_edited and digest == digest_of(stored)):
            change.columns["imported_digest"] = digest_of(sentence)
        elif is_edited and own.words and digest != _imported_digest(row, change.versions):
            self.plan.kept_tokens += 1
            self.plan.list_change(row.key, "the file's text differs, but it was changed here too")
        if own.id is not None and own.id != row.key:
            change.columns |= {"key": own.id, "key_given": True}
            what.append("id")
        metadata = _updated_metadata(own, sentence, is_edited=is_edited, is_bare=is_bare)
        if metadata != stored.metadata:
            change.columns["fields"] = pack_fields(metadata)
            differing = set(map(_key_and_value, metadata)) ^ set(
                map(_key_and_value, stored.metadata)
            )
            what += sorted({key or "comment" for key, _ in differing}) or ["metadata"]
        if what:
            self.plan.changed += 1
            self.plan.list_change(row.key, ", ".join(dict.fromkeys(what)))

    def _entries(
        self,
        items: Sequence[ValidatedItem],
        change: SentenceChange,
        sentence: Sentence,
        *,
        is_edited: bool,
    ) -> Iterator[RevisionEntry]:
        """The revisions that the file adds. Of an author's several versions, the last decides."""
        work: dict[tuple[str, int], list[tuple[ValidatedItem, ValidatedAnnotation]]] = {}
        for item in items:
            for each in item.annotations:
                work.setdefault((each.layer, self.authors[each.author]), []).append((item, each))
        for (layer, _), own in work.items():
            versions = change.versions.get(layer, Versions())
            last = self._new_entry(*own[-1], change, versions, sentence, is_edited=is_edited)
            for item, each in own[:-1]:
                entry = last and self._placed(item, each, change.row, sentence)
                if last and entry:
                    yield replace(entry, refused=last.refused, parent_id=last.parent_id)
                else:
                    self._skip(each)
                    self.plan.unchanged += 1
            if last:
                yield last

    def _new_entry(
        self,
        item: ValidatedItem,
        each: ValidatedAnnotation,
        change: SentenceChange,
        versions: Versions,
        sentence: Sentence,
        *,
        is_edited: bool,
    ) -> RevisionEntry | None:
        plan, row, author = self.plan, change.row, self.authors[each.author]
        earlier = [r for r in versions.revisions if r.author_id == author]
        if is_edited and _last_imported(earlier) == each.text:
            return self._repeated(each)
        entry = self._placed(item, each, row, sentence)
        if entry is None:
            self._skip(each)
            plan.unusable += 1
            message = f"left out: the corpus has this text as `{row.key}`, but with other tokens"
            plan.report(Problem("error", message, Place(item.line or 1)))
            return None
        value, last = entry.notation.canonical, earlier[-1] if earlier else None
        finished = {r.value for r in versions.in_force().values()}
        is_update, is_done = self.kind is ImportKind.UPDATE, entry.state is State.DONE
        stands = is_update and is_done and self._local_work_stands(versions, author)
        has_same_words = (
            not change.retokenisation or change.retokenisation.old.words == sentence.words
        )
        if is_done and finished and has_same_words:
            is_known = value in finished or (last is not None and last.value == value)
            self.agreeing += is_known
            self.differing += not is_known
        if stands or not change.retokenisation:
            if last and (_repeats(entry, last) or (stands and last.value == value)):
                return self._repeated(each)
            if is_update and is_done and value in finished and (stands or not last):
                return self._repeated(each)
        plan.overruled += stands
        plan.revised += last is not None and not stands
        plan.carried += item.words not in (None, hash(sentence.words))
        plan.drafts += entry.state is State.DRAFT and each.state is not State.DRAFT
        if last and last.value != value and has_same_words:
            fate = "differs from work done here" if stands else "annotation"
            plan.list_change(row.key, f"{get_layer(each.layer).title} {fate}")
        return replace(entry, refused=stands, parent_id=last.id if last else None)

    def _local_work_stands(self, versions: Versions, author: int) -> bool:
        status = versions.status()
        if status.stage is Stage.SKIPPED:
            return author in versions.settled()
        by_people = (r.author_id in self.people for r in versions.contenders())
        return status.final is not None and any(by_people)

    def _placed(
        self,
        item: ValidatedItem,
        each: ValidatedAnnotation,
        row: StoredSentence,
        sentence: Sentence,
    ) -> RevisionEntry | None:
        """The annotation as a revision over the sentence's tokens, or None if it cannot be."""
        own = item.sentence.unpacked()
        has_other_words = bool(own.words and sentence.words) and own.words != sentence.words
        is_unfit = self.kind is ImportKind.MODEL or not are_alike(own.text, sentence.text)
        if row.position is None or (has_other_words and is_unfit):
            return None
        entry = _carry_entry(self._entry(each, row.id, row.tokenisation_id), own, sentence)
        if entry and (row.document_id not in self.updated or own.origin != sentence.origin):
            return replace(entry, came_with=_file_metadata(own, sentence))
        return entry

    def _entry(
        self, each: ValidatedAnnotation, sentence_id: int, tokenisation_id: int
    ) -> RevisionEntry:
        author = self.authors[each.author]
        return RevisionEntry(
            sentence_id,
            tokenisation_id,
            author,
            each.notation,
            each.state,
            guesses=each.guesses,
            details=each.details,
        )

    def _repeated(self, each: ValidatedAnnotation) -> RevisionEntry | None:
        self._skip(each)
        self.plan.unchanged += 1
        return None

    def _skip(self, each: ValidatedAnnotation) -> None:
        """Take an annotation that is not written out of the plan's counts."""
        self.plan.annotations[each.layer] -= 1
        self.plan.drafts -= each.state is State.DRAFT

    def _choose_what_to_carry(self, change: SentenceChange) -> None:
        """Have all work carried to the new tokens, except what the file replaces."""
        for layer, versions in change.versions.items():
            own = (e for e in change.entries if e.notation.layer == layer and not e.refused)
            latest = versions.latest()
            if others := latest.keys() - {entry.author_id for entry in own}:
                change.carried[layer] = versions
                self.plan.carried += sum(latest[a].state is not State.PREDICTED for a in others)

    def count_effects(self, change: SentenceChange) -> None:
        """Count the finished sentences that the change replaces, disputes or reopens."""
        effects = []
        for layer in {e.notation.layer for e in change.entries if e.state is State.DONE}:
            versions = change.versions.get(layer, Versions())
            own = [e for e in change.entries if e.notation.layer == layer and not e.refused]
            effect = Effect(versions.status(), _with_entries(versions, own).status())
            effects.append(effect)
            self.plan.objections += effect.objects
            is_earlier = any(r.author_id not in self.siblings for r in versions.contenders())
            self.disputed_earlier_work += effect.leaves_export and is_earlier
        self.plan.replaced += any(effect.replaces_final for effect in effects)
        self.plan.disputed += any(effect.leaves_export for effect in effects)
        self.plan.reopened += any(_is_reopened(change, layer) for layer in change.carried)


def align(old: Sentence, new: Sentence) -> Retokenisation:
    """Align two tokenisations word by word. An added word counts as split off its neighbour.

    >>> align(*(Sentence.from_forms(t.split()) for t in ("a teh b c", "a the b x c y"))).images
    ((0,), (1,), (2, 3), (4, 5))
    """
    images: list[list[int]] = [[] for _ in old.words]
    leading: list[int] = []
    matcher = SequenceMatcher(None, old.words, new.words, autojunk=False)
    for _, start, stop, new_start, new_stop in matcher.get_opcodes():
        words, new_words = range(start, stop), range(new_start, new_stop)
        if not words:
            (images[start - 1] if start else leading).extend(new_words)
        elif new_words:
            # Words pair off from the left, and the last on either side takes up the difference.
            for number, word in enumerate(words):
                images[word].append(new_words[min(number, len(new_words) - 1)])
            images[words[-1]].extend(new_words[len(words) :])
    if images:
        images[0][:0] = leading
    return Retokenisation(old, new, tuple(map(tuple, images)))


def _carry_entry(entry: RevisionEntry, own: Sentence, sentence: Sentence) -> RevisionEntry | None:
    """Carry an annotation from `own` to `sentence`. None for a prediction that is then invalid.

    A model's file is not given back as it came, so it also takes on the sentence's spacing.
    """
    notation, is_predicted = entry.notation, entry.state is State.PREDICTED
    is_alike = (own.words, own.token_numbers) == (sentence.words, sentence.token_numbers)
    if notation.canonical is None or (is_alike and (own.text == sentence.text or not is_predicted)):
        return entry
    read, choices = _carried(
        notation.layer, notation.canonical, notation.text, align(own, sentence)
    )
    if is_predicted and not read.valid:
        return None
    state = entry.state if read.valid else State.DRAFT
    guesses = entry.guesses if own.words == sentence.words else {}
    return replace(entry, notation=read, state=state, choices=choices, guesses=guesses)


def _carried(
    name: str, canonical: str, text: str, change: Retokenisation
) -> tuple[Notation, Sequence[str]]:
    """Carry an annotation to other tokens, and list the choices that were made for its author.

    With what was decided for its author. Without words on one side, it is only read again.
    """
    layer = get_layer(name)
    value = layer.storage().restore(canonical, change.old)
    choices: Sequence[str] = ()
    if change.old.words and change.new.words:
        carried = layer.carry(value, change, text)
        value, choices = carried.value, tuple(carried.choices)
        text = carried.text if carried.text is not None else layer.write(value, change.new)
    conventions = grown(Conventions(), layer.labels(value))
    return Notation.read(name, text, change.new, conventions), choices


def _is_reopened(change: SentenceChange, layer: str) -> bool:
    """Whether finished work that the file does not replace has errors over the new tokens."""
    final = change.carried[layer].final()
    if final is None or final.value is None or change.retokenisation is None:
        return False
    own = (e for e in change.entries if e.notation.layer == layer and not e.refused)
    if any(entry.author_id == final.author_id for entry in own):
        return False
    return not _carried(layer, final.value, final.text, change.retokenisation)[0].valid


def _file_metadata(own: Sentence, sentence: Sentence) -> dict[str, Any] | None:
    if (own.origin, own.metadata) == (sentence.origin, sentence.metadata):
        return None
    return {"origin": own.origin, "fields": pack_fields(own.metadata)}


def _repeats(entry: RevisionEntry, last: Revision) -> bool:
    if entry.state is State.PREDICTED:
        return last.text == entry.notation.text
    return (last.text, last.state, last.details or {}, _fields_of(last.came_with)) == (
        entry.notation.text,
        entry.state,
        dict(entry.details),
        _fields_of(entry.came_with),
    )


def _fields_of(came_with: dict[str, Any] | None) -> list[tuple[str, str]]:
    return [(key, str(value)) for key, value, *_ in came_with["fields"]] if came_with else []


def _last_imported(earlier: Sequence[Revision]) -> str | None:
    """The text that the author's file had, before any change of tokens carried it over."""
    imported = (r for r in reversed(earlier) if r.import_id or r.parent_id is None)
    return next((revision.text for revision in imported), None)


def _imported_digest(row: StoredSentence, versions: Mapping[str, Versions]) -> str | None:
    """The digest of the text and tokens with which the sentence was imported.

    Where none was stored, the first revision shows which tokens the sentence came with.
    """
    if row.imported_digest is not None:
        return row.imported_digest
    revisions = (r for history in versions.values() for r in history.history())
    first = min(revisions, key=lambda r: r.id, default=None)
    return digest_of(unpack_tokenisation(first.tokenisation)) if first else None


def _is_edited(row: StoredSentence, stored: Sentence, versions: Mapping[str, Versions]) -> bool:
    """Whether its text, tokens or bounds were changed here."""
    return row.position is None or _imported_digest(row, versions) not in (None, digest_of(stored))


def _updated_metadata(
    own: Sentence, sentence: Sentence, *, is_edited: bool, is_bare: bool
) -> tuple[Field, ...]:
    """Merge the file's metadata into the sentence's, or replace it if the sentence is unedited.

    That format's further fields travel with its annotations, unless it brings none.
    """
    if own.origin == sentence.origin and not is_edited:
        is_silent = own.origin in _WITHOUT_DOCUMENTS and not document_fields(own.metadata)
        return (*document_fields(sentence.metadata if is_silent else ()), *own.metadata)
    repeats = {own.id, own.text, " ".join(own.words)}
    takes_all = is_bare or own.origin == sentence.origin
    metadata = list(sentence.metadata)
    places: dict[str, list[int]] = {}
    for number, each in enumerate(metadata):
        places.setdefault(each.key, []).append(number)
    for each in own.metadata:
        left = places.get(each.key)
        place = left.pop(0) if left else None
        fitted = _over_words(each, own, sentence)
        if fitted is None or (each.is_source and place is not None):
            continue
        if place is not None and _key_and_value(metadata[place]) != _key_and_value(fitted):
            metadata[place] = fitted
        elif place is None and takes_all and not each.is_source and str(each.value) not in repeats:
            metadata.append(fitted)
    return tuple(metadata)


def _over_words(each: Field, own: Sentence, sentence: Sentence) -> Field | None:
    """Fit glosses to the sentence's words. None if it has been split or joined."""
    has_cells = each.key == LOOSE_MISC and not isinstance(each.value, str)
    if own.words == sentence.words or not (has_cells or LINE_KEY.fullmatch(each.key)):
        return each
    if not are_alike(own.text, sentence.text):
        return None
    images = align(own, sentence).images
    if has_cells:
        cells = carry_misc_cells(own, sentence, images).get(LOOSE_MISC)
        return Field(each.key, cells) if cells else None
    line = carry_line(str(each.value), own.words, sentence.words, images)
    return each if line is None else Field(each.key, line)


def _key_and_value(each: Field) -> tuple[str, str]:
    return each.key, str(each.value)


def _with_entries(versions: Versions, entries: Sequence[RevisionEntry]) -> Versions:
    """The versions as they would be after these entries. Nothing is written."""
    after = Versions(list(versions.revisions))
    newest = max((revision.id for revision in versions.history()), default=0)
    for id_, entry in enumerate(entries, newest + 1):
        own = after.settled().get(entry.author_id)
        after.revisions.append(
            Revision(
                id=id_,
                author_id=entry.author_id,
                tokenisation_id=entry.tokenisation_id,
                state=entry.state,
                value=entry.notation.canonical,
                supersedes=own.supersedes if own else None,
            )
        )
    return after
