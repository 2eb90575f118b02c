"""Checks across an archive's tables, once its rows are in."""

import hashlib
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence

import msgspec
from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.archive.reading import Archive
from annotator.archive.rows import located
from annotator.archive.zips import naming_damage, unpacked_size
from annotator.releases.comparing import Record
from annotator.releases.keeping import bytes_of, facts_of, lines_of, member_of, opened
from annotator.releases.records import path_of
from annotator.store.releases import Release
from annotator.store.rewrites import Change, Rewrite
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Revision, State
from parser_backend.layers import get_layer
from parser_backend.patterns.reading import read_pattern
from parser_backend.patterns.scanning import UnsupportedError
from parser_backend.problem import InputError


def check_releases(session: Session, archive: Archive, ids: Sequence[int]) -> None:
    for number, id_ in enumerate(ids, 1):
        release = session.get_one(Release, id_)
        with located(archive, "releases", number), naming_damage(f"the release `{release.name}`"):
            _check_release(session, archive, release)


def check_rewrites(session: Session, archive: Archive, ids: Mapping[str, Sequence[int]]) -> None:
    """Each change must lead to annotations of its own sentence, on the layer of its rule."""
    for number, id_ in enumerate(ids["rewrites"], 1):
        rewrite = session.get_one(Rewrite, id_)
        with located(archive, "rewrites", number):
            try:
                pattern = read_pattern(rewrite.rule, rewrite.layer)
            except UnsupportedError:
                continue  # It is shown and undone from its stored revisions.
            if pattern is None or pattern.changed_layer is None:
                raise InputError("this rule has no commands")
        for change in session.scalars(select(Change).filter_by(rewrite_id=id_)):
            line = bisect_left(ids["rewrite_changes"], change.id) + 1
            with located(archive, "rewrite_changes", line):
                _check_change(session, change, pattern.changed_layer)


def _check_change(session: Session, change: Change, layer: str) -> None:
    results = [change.revision_id] if change.revision_id else []
    for id_ in (change.bases.get(layer, 0), *results):
        revision = session.get(Revision, id_)
        if not revision or (revision.sentence_id, revision.layer) != (change.sentence_id, layer):
            raise InputError(f"this does not lead to its sentence's `{layer}` annotation")


def check_readable(revision: Revision) -> None:
    if revision.state in (State.DONE, State.PREDICTED) and not revision.conflict:
        is_due = revision.value is not None or revision.state is State.DONE
        if is_due and not _is_readable(revision):
            raise InputError(f"this `{revision.layer}` annotation cannot be read over its tokens")


def _is_readable(revision: Revision) -> bool:
    """`value_of` would trust the text."""
    if revision.value is None:
        return False
    sentence = unpack_tokenisation(revision.tokenisation)
    return get_layer(revision.layer).read(revision.value, sentence).value is not None


def _check_release(session: Session, archive: Archive, release: Release) -> None:
    facts = facts_of(release)
    if _measure(bytes_of(session, release)) != (release.digest, facts.size):
        raise InputError(f"the bytes of the release `{release.name}` do not match its checksum")
    with opened(session, release) as zipped:
        archive.spend(unpacked_size(zipped, release.name))
        paths = [name.partition("/")[2] for name in zipped.namelist()]
        splits = set(map(path_of, facts.sentences))
        if paths != [file.path for file in facts.files] or not splits or not splits <= set(paths):
            raise InputError(f"the release `{release.name}` has other files than it lists")
        for file in facts.files:
            with member_of(zipped, file.path) as member:
                if _measure(member) != (file.sha256, file.size):
                    raise InputError(f"{file.path} does not match its checksum")
    for line in lines_of(session, release, list(facts.sentences)):
        msgspec.json.decode(line, type=Record)


def _measure(pieces: Iterable[bytes]) -> tuple[str, int]:
    digest, size = hashlib.sha256(), 0
    for piece in pieces:
        digest.update(piece)
        size += len(piece)
    return digest.hexdigest(), size
