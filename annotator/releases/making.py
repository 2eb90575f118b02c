"""Making a release: its files are written from one view of the corpus, and kept in one step."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection, Generator, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from tempfile import TemporaryFile
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import msgspec
from sqlalchemy import false, or_
from sqlalchemy.orm import Session

from annotator.corpus.exporting import Export
from annotator.corpus.splits import Splits
from annotator.releases.card import write_card
from annotator.releases.census import Census
from annotator.releases.facts import Facts, File, Wish
from annotator.releases.keeping import facts_of, folder_name, keep_bytes, releases_of
from annotator.releases.records import path_of, record_line
from annotator.store.engine import Store
from annotator.store.label_sets import layers_of
from annotator.store.releases import Release, Split
from annotator.store.sentences import sentences_of
from annotator.store.tables import Corpus, StoredSentence, now
from annotator.store.tallies import has_stage
from annotator.store.versions import Stage
from parser_backend.formats.base import Output
from parser_backend.formats.standard import standard_formats, write_standard
from parser_backend.problem import InputError, unknown_name

SOURCES = ("final", "best")
NAME = re.compile(r"[^\W_][\w.+-]{0,59}(?<!\.)")
LONGEST_LICENCE = 200
LONGEST_DESCRIPTION = 20_000

_STEP = 200


def make_release(store: Store, corpus_id: int, wish: Wish) -> Generator[float, None, None]:
    """Yields the share that is done. Nothing is kept unless it is run to the end."""
    made_at = now().replace(microsecond=0)
    with TemporaryFile() as content:
        with store.reading() as session, ZipFile(content, "w") as zipped:
            corpus = session.get_one(Corpus, corpus_id)
            facts = Facts(checked(session, corpus, wish), corpus.name, corpus.language)
            census = Census(session, corpus, Splits.of(session, corpus), facts)
            yield from _Packer(zipped, census, made_at).pack()
        facts.size = content.tell()
        content.seek(0)
        digest = hashlib.file_digest(content, "sha256").hexdigest()
        content.seek(0)
        with store.writing() as session:
            census.splits.settle(session)
            _check_name(session, corpus, facts.wish.name)
            release = Release(corpus_id=corpus_id, name=facts.wish.name, made_at=made_at)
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


def next_wish(session: Session, corpus: Corpus) -> Wish:
    """Like the last release, under the next number."""
    releases = releases_of(session, corpus)
    if not releases:
        return Wish("v1")
    last = facts_of(releases[0]).wish
    found = re.fullmatch(r"(.*?)(\d+)", last.name)
    stem, number = (found[1], int(found[2])) if found else (f"{last.name}-", 1)
    while any(release.name == f"{stem}{number + 1}" for release in releases):
        number += 1
    return Wish(f"{stem}{number + 1}", last.description, last.licence)


def checked(session: Session, corpus: Corpus, wish: Wish) -> Wish:
    """The wish, tidied and with its layers spelled out."""
    name, licence = wish.name.strip(), " ".join(wish.licence.split())
    description = "\n".join(wish.description.replace("\0", "").strip().splitlines())
    _check_name(session, corpus, name)
    if wish.source not in SOURCES:
        raise unknown_name("source", wish.source, SOURCES)
    if len(licence) > LONGEST_LICENCE or not licence.isprintable():
        raise InputError(f"name the licence in up to {LONGEST_LICENCE} characters, as CC-BY-4.0")
    if len(description) > LONGEST_DESCRIPTION:
        raise InputError(f"a description has up to {LONGEST_DESCRIPTION:,} characters")
    for layer in set(wish.layers).difference(known := layers_of(session, corpus)):
        raise unknown_name("layer", layer, known)
    layers = list(dict.fromkeys(wish.layers or corpus.layers))
    return Wish(name, description, licence, wish.source, layers)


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
    zipped: ZipFile
    census: Census
    made_at: datetime

    def pack(self) -> Iterator[float]:
        census, facts = self.census, self.census.facts
        for split in Split:
            lines = (record_line(item, split, name) for item, name in census.items(split))
            for _ in self._add(path_of(split), lines):
                yield census.seen / len(census.splits.of_sentence) / 2
        if not facts.total:
            raise InputError(
                f"`{facts.corpus}` has no final annotation to release: mark some sentences as done,"
                " or include the parser's work with the source `best`"
            )
        census.conclude()
        for number, layer in enumerate(facts.layers):
            for _ in self._add_standard_files(layer):
                yield (1 + number / len(facts.layers)) / 2
        list(self._add("README.md", [write_card(facts, self.made_at)]))
        list(self._add("SHA256SUMS", [f"{file.sha256}  {file.path}\n" for file in facts.files]))

    def _add_standard_files(self, layer: str) -> Iterator[None]:
        census, facts = self.census, self.census.facts
        for file_format in standard_formats(layer, census.corpus.options):
            output = Output(add_ids=True)
            for split in filter(facts.layers[layer].sentences.get, Split):
                export = Export(
                    census.session,
                    census.corpus,
                    file_format,
                    facts.wish.source,
                    layers=file_format.layers,
                )
                export.output, export.only = output, census.members[layer, split]
                pieces = write_standard(file_format, export.items, output)
                yield from self._add(f"{layer}/{split}{file_format.extension}", pieces)
            if lacking := [f"{what} ({n:,})" for what, n in output.left_out.items() if n]:
                files = f"{layer}/*{file_format.extension}"
                facts.remarks.append(f"Left out of {files}: {'; '.join(lacking)}.")

    def _add(self, path: str, pieces: Iterable[str]) -> Iterator[None]:
        """Yields now and then. A file that would be empty is not made."""
        remaining = iter(pieces)
        if (first := next(remaining, None)) is None:
            return
        entry = ZipInfo(f"{folder_name(self.census.facts)}/{path}", self.made_at.timetuple()[:6])
        entry.compress_type, entry.external_attr = ZIP_DEFLATED, 0o644 << 16
        digest = hashlib.sha256()
        with self.zipped.open(entry, "w", force_zip64=True) as member:
            for number, piece in enumerate(chain([first], remaining)):
                member.write(encoded := piece.encode(errors="replace"))
                digest.update(encoded)
                if not number % _STEP:
                    yield
        self.census.facts.files.append(File(path, entry.file_size, digest.hexdigest()))
