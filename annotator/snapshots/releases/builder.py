"""Making a release: its files are written from one view of the corpus, and kept in one step."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import chain
from tempfile import TemporaryFile
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import msgspec
from sqlalchemy import false, or_
from sqlalchemy.orm import Session

from annotator.chunks import BATCH_SIZE
from annotator.corpus.export import Export
from annotator.corpus.iteration import walk
from annotator.corpus.splits import Splits, text_key
from annotator.plurals import count_of
from annotator.snapshots.releases.card import (
    Contributor,
    File,
    LayerFacts,
    ReleaseFacts,
    ReleaseSpec,
    write_card,
)
from annotator.snapshots.releases.layer_tables import LayerTable, table_path
from annotator.snapshots.releases.records import path_of, record_line
from annotator.snapshots.releases.storage import facts_of, folder_name, keep_bytes, releases_of
from annotator.snapshots.releases.validation import verdict_on
from annotator.store.conventions import conventions_of, layers_of
from annotator.store.engine import Store
from annotator.store.models import chosen_model
from annotator.store.notation import prediction_behind, proposed_in, value_of
from annotator.store.releases import Release, Split
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.status import Stage, Versions
from annotator.store.status_cache import has_stage
from annotator.store.tables import AuthorKind, Corpus, Revision, State, StoredSentence, now
from annotator.team.agreement import AgreementRequest, measure_agreement
from parser_backend.formats.base import Format, Output
from parser_backend.formats.standard import standard_formats, write_standard
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.model.threads import rare_garbage_collection
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

# One pass over a corpus, which picks a release's annotations and counts them.


_REASONS = {
    Stage.DISPUTED: "awaiting adjudication",
    Stage.DRAFT: "in draft",
    Stage.SKIPPED: "skipped",
    Stage.PREDICTED: "only predicted",
    Stage.EMPTY: "not annotated",
}


@dataclass
class ReleaseContents:
    """Picks a release's annotations, and fills `facts` as its items are read.

    `members` holds sentences' ids, by layer and split.
    """

    session: Session
    corpus: Corpus
    splits: Splits
    facts: ReleaseFacts
    members: defaultdict[tuple[str, Split], set[int]] = field(
        default_factory=lambda: defaultdict(set)
    )
    seen: int = 0
    _credits: Counter[tuple[str, AuthorKind]] = field(default_factory=Counter)
    _shares: Counter[tuple[str, AuthorKind]] = field(default_factory=Counter)
    _proposers: set[str] = field(default_factory=set)
    _left_out: defaultdict[str, Counter[Stage]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    _changed: int = 0
    _shared: int = 0

    def items(self, split: Split) -> Iterator[tuple[Item, str]]:
        """Yield a split's items, each with the name of its document."""
        layers = self.facts.spec.layers
        if not (wanted := self.splits.ids_in(split)):
            return
        for _, rows, versions in walk(
            self.session, self.corpus, layers, only=wanted, size=BATCH_SIZE
        ):
            for row in rows:
                self.seen += 1
                chosen = (self._choose(layer, versions[row.id, layer]) for layer in layers)
                if revisions := list(filter(None, chosen)):
                    yield self._item(row, split, revisions), row.document.name

    def conclude(self) -> None:
        facts = self.facts
        facts.layers = {k: facts.layers[k] for k in facts.spec.layers if k in facts.layers}
        for name, tally in facts.layers.items():
            agreement = measure_agreement(self.session, self.corpus, AgreementRequest(name))
            tally.agreement = agreement.overall(intervals=False).values()
        authors = sorted({*self._credits, *self._shares}, key=lambda a: (-self._credits[a], a))
        facts.contributors = [Contributor(*a, self._credits[a], self._shares[a]) for a in authors]
        facts.remarks += self._remarks()

    def _remarks(self) -> Iterator[str]:
        if self._proposers:
            yield f"People started from the predictions of {', '.join(sorted(self._proposers))}."
        if empty := [split for split in Split if split not in self.facts.sentences]:
            yield f"There is no {' or '.join(empty)} split: it had nothing to release."
        if unfinished := self.seen - self.facts.total:
            yield f"Left out: {count_of(unfinished, 'sentence')} with no final annotation."
        for layer, stages in self._left_out.items():
            reasons = (f"{stages[s]:,} {reason}" for s, reason in _REASONS.items() if stages[s])
            yield f"Without {get_layer(layer).title}: {', '.join(reasons)}."
        if self._changed:
            changed = count_of(self._changed, "annotation")
            yield f"Released as last marked done, without the changes made since: {changed}."
        if self._shared:
            shared = f"{count_of(self._shared, 'sentence')} whose text is held out elsewhere"
            yield f"The splits are kept as stated or set, though they leave {shared}."

    def _choose(self, layer: str, versions: Versions) -> Revision | None:
        """Pick the revision to release, and credit its author. Other authors get a share."""
        chosen = versions.exported(self.facts.spec.source, chosen_model(self.corpus, layer))
        if isinstance(chosen, Stage) or chosen.value is None:
            self._left_out[layer][chosen if isinstance(chosen, Stage) else Stage.EMPTY] += 1
            return None
        self._credits[chosen.author.name, chosen.author.kind] += 1
        if chosen.state is State.DONE:
            self._changed += versions.status().change is not None
            others = (r.author for id_, r in versions.in_force().items() if id_ != chosen.author_id)
            self._shares.update((author.name, author.kind) for author in others)
        return chosen

    def _item(self, row: StoredSentence, split: Split, revisions: Sequence[Revision]) -> Item:
        sentence, facts = replace(unpack_sentence(row), id=row.key), self.facts
        facts.sentences[split] = facts.sentences.get(split, 0) + 1
        facts.words[split] = facts.words.get(split, 0) + len(sentence.words)
        self._shared += self.splits.of_text[text_key(sentence.text)] is not split
        for revision in revisions:
            self.members[revision.layer, split].add(row.id)
        return Item(sentence, tuple(self._annotation(r, sentence, split) for r in revisions))

    def _annotation(self, revision: Revision, sentence: Sentence, split: Split) -> Annotation:
        layer, value = get_layer(revision.layer), value_of(revision, sentence)
        predicted = revision.state is State.PREDICTED
        decisions = {} if value is None else layer.graph(value, sentence).decisions()
        tally = self.facts.layers.setdefault(layer.name, LayerFacts(layer.title))
        tally.sentences[split] = tally.sentences.get(split, 0) + 1
        tally.decisions += len(decisions)
        if predicted:
            tally.unreviewed += len(decisions)
        elif prediction := prediction_behind(self.session, revision):
            self._proposers.add(prediction.author.name)
            proposed = proposed_in(self.session, revision, sentence)
            tally.accepted += len(decisions.items() & proposed.items())
        return Annotation(layer.name, value, revision.value, revision.author.name, predicted)


SOURCES = ("final", "best")
NAME = re.compile(r"[^\W_][\w.+-]{0,59}(?<!\.)")
LONGEST_LICENCE = 200
LONGEST_DESCRIPTION = 20_000

_STEP = 200


def make_release(store: Store, corpus_id: int, spec: ReleaseSpec) -> Generator[float, None, None]:
    """Make a release, yielding the share that is done. Stopping early keeps nothing."""
    made_at = now().replace(microsecond=0)
    with TemporaryFile() as content:
        with store.reading() as session, ZipFile(content, "w") as zipped:
            corpus = session.get_one(Corpus, corpus_id)
            facts = ReleaseFacts(checked(session, corpus, spec), corpus.name, corpus.language)
            contents = ReleaseContents(session, corpus, Splits.of(session, corpus), facts)
            yield from _Packer(zipped, contents, made_at).pack()
        facts.size = content.tell()
        content.seek(0)
        digest = hashlib.file_digest(content, "sha256").hexdigest()
        content.seek(0)
        with store.writing() as session:
            contents.splits.settle(session)
            _check_name(session, corpus, facts.spec.name)
            release = Release(corpus_id=corpus_id, name=facts.spec.name, made_at=made_at)
            release.facts, release.digest = msgspec.to_builtins(facts), digest
            session.add(release)
            session.flush()
            keep_bytes(session, release, content)


def finished_by_split(session: Session, corpus: Corpus, layers: Collection[str]) -> Counter[Split]:
    """How many sentences a release of these layers' finished work would have."""
    finished = (has_stage(StoredSentence.stages, layer, Stage.DONE) for layer in layers)
    ids = (
        sentences_of(corpus.id).with_only_columns(StoredSentence.id).where(or_(false(), *finished))
    )
    splits = Splits.of(session, corpus)
    return Counter(splits.of_sentence[id_] for id_ in session.scalars(ids))


def next_spec(session: Session, corpus: Corpus) -> ReleaseSpec:
    """Propose the next release: like the last, under the next number."""
    releases = releases_of(session, corpus)
    if not releases:
        return ReleaseSpec("v1")
    last = facts_of(releases[0]).spec
    found = re.fullmatch(r"(.*?)(\d+)", last.name)
    stem, number = (found[1], int(found[2])) if found else (f"{last.name}-", 1)
    while any(release.name == f"{stem}{number + 1}" for release in releases):
        number += 1
    return ReleaseSpec(f"{stem}{number + 1}", last.description, last.licence)


def checked(session: Session, corpus: Corpus, spec: ReleaseSpec) -> ReleaseSpec:
    """Check a spec, and return it tidied and with its layers spelled out."""
    name, licence = spec.name.strip(), " ".join(spec.licence.split())
    description = "\n".join(spec.description.replace("\0", "").strip().splitlines())
    _check_name(session, corpus, name)
    if spec.source not in SOURCES:
        raise unknown_name("source", spec.source, SOURCES)
    if len(licence) > LONGEST_LICENCE or not licence.isprintable():
        raise InputError(f"name the licence in up to {LONGEST_LICENCE} characters, as CC-BY-4.0")
    if len(description) > LONGEST_DESCRIPTION:
        raise InputError(f"a description has up to {LONGEST_DESCRIPTION:,} characters")
    for layer in set(spec.layers).difference(known := layers_of(session, corpus)):
        raise unknown_name("layer", layer, known)
    layers = list(dict.fromkeys(spec.layers or corpus.layers))
    return ReleaseSpec(name, description, licence, spec.source, layers)


def _check_name(session: Session, corpus: Corpus, name: str) -> None:
    if not NAME.fullmatch(name):
        advice = "use up to 60 letters, digits and `.+-_`, such as v1.0"
        raise InputError(f"`{name}` cannot name a release: {advice}")
    if any(release.name == name for release in releases_of(session, corpus)):
        raise InputError(
            f"`{corpus.name}` already has a release `{name}`, which never changes: name another"
        )


@dataclass
class _Packer:
    """Writes a release's files into its zip."""

    zipped: ZipFile
    contents: ReleaseContents
    made_at: datetime

    def pack(self) -> Iterator[float]:
        contents, facts = self.contents, self.contents.facts
        with ExitStack() as stack:
            stack.enter_context(rare_garbage_collection())
            tables = {}
            for layer in facts.spec.layers:
                conventions = conventions_of(contents.session, contents.corpus, layer)
                table = LayerTable(get_layer(layer), conventions)
                tables[layer] = stack.enter_context(closing(table))
            for split in Split:
                lines = self._records(split, tables.values())
                for _ in _now_and_then(self._add(path_of(split), lines)):
                    yield contents.seen / len(contents.splits.of_sentence) / 2
            if not facts.total:
                raise InputError(
                    f"`{facts.corpus}` has no final annotation to release: mark some sentences as"
                    " done, or include the parser's work with the source `best`"
                )
            contents.conclude()
            tables = {layer: tables[layer] for layer in facts.layers}
            for number, (layer, table) in enumerate(tables.items()):
                for _ in chain(self._add_standard_files(layer), self._add_table(layer, table)):
                    yield (1 + number / len(facts.layers)) / 2
        list(self._add("README.md", [write_card(facts, self.made_at, tables)]))
        list(self._add("SHA256SUMS", [f"{file.sha256}  {file.path}\n" for file in facts.files]))

    def _records(self, split: Split, tables: Collection[LayerTable]) -> Iterator[str]:
        for item, document in self.contents.items(split):
            for table in tables:
                table.add(split, item)
            yield record_line(item, split, document)

    def _add_standard_files(self, layer: str) -> Iterator[None]:
        """Say first among the remarks whether the official validator passes the files."""
        contents, facts = self.contents, self.contents.facts
        validator = get_layer(layer).validator()
        for file_format in standard_formats(layer, contents.corpus.options):
            output, files = Output(add_ids=True), f"{layer}/*{file_format.extension}"
            with closing(self._standard_pieces(layer, file_format, output)) as pieces:
                is_validated = validator and validator.format == file_format.name
                if validator and is_validated and (first := next(pieces, None)) is not None:
                    # The validator works in its own process, while the rest is being written.
                    rules = conventions_of(contents.session, contents.corpus, layer)
                    verdict = yield from verdict_on(chain([first], pieces), files, validator, rules)
                    facts.remarks.insert(0, verdict)
                yield from _now_and_then(pieces)
            if lacking := [f"{what} ({n:,})" for what, n in output.left_out.items() if n]:
                facts.remarks.append(f"Left out of {files}: {'; '.join(lacking)}.")

    def _standard_pieces(
        self, layer: str, file_format: Format, output: Output
    ) -> Generator[str, None, None]:
        """Write a layer's file for each split, and yield their text."""
        contents = self.contents
        for split in filter(contents.facts.layers[layer].sentences.get, Split):
            export = Export(
                contents.session,
                contents.corpus,
                file_format,
                contents.facts.spec.source,
                layers=[layer] if file_format.files else file_format.layers,
                output=output,
                only=contents.members[layer, split],
            )
            if file_format.files:
                for path, text in export.files():
                    yield from self._add(f"{layer}/{split}/{path}", [text])
                continue
            pieces = write_standard(file_format, export.items, output)
            yield from self._add(f"{layer}/{split}{file_format.extension}", pieces)

    def _add_table(self, layer: str, table: LayerTable) -> Iterator[None]:
        for split in filter(self.contents.facts.layers[layer].sentences.get, Split):
            yield from _now_and_then(self._add(table_path(layer, split), table.lines(split)))

    def _add(self, path: str, pieces: Iterable[str]) -> Iterator[str]:
        """Write a file into the zip, and yield its pieces. An empty one is not made."""
        remaining = iter(pieces)
        if (first := next(remaining, None)) is None:
            return
        entry = ZipInfo(f"{folder_name(self.contents.facts)}/{path}", self.made_at.timetuple()[:6])
        entry.compress_type, entry.external_attr = ZIP_DEFLATED, 0o644 << 16
        digest = hashlib.sha256()
        with self.zipped.open(entry, "w", force_zip64=True) as member:
            for piece in chain([first], remaining):
                member.write(encoded := piece.encode(errors="replace"))
                digest.update(encoded)
                yield piece
        self.contents.facts.files.append(File(path, entry.file_size, digest.hexdigest()))


def _now_and_then(pieces: Iterable[str]) -> Iterator[None]:
    return (None for number, _ in enumerate(pieces) if not number % _STEP)
