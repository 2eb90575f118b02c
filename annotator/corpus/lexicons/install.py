"""Adding a release or a file of the project's own entries, step by step, with an account of it."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from tempfile import TemporaryFile
from typing import NamedTuple

from annotator.corpus.lexicons.own_entries import put_entries
from annotator.corpus.lexicons.registry import (
    describe_size,
    install,
    installed_lexicons,
    lexicons_of,
)
from annotator.corpus.lexicons.usage import check_entries
from annotator.home import Home
from annotator.plurals import count_of
from annotator.store.engine import Store
from parser_backend.formats.source import Source
from parser_backend.lexicons import KINDS, ReleaseReader
from parser_backend.lexicons.additions import Addition, read_additions, unresolved_references
from parser_backend.lexicons.documents import XmlFile, documents_in, download
from parser_backend.problem import Problem, has_errors


class InstallProgress(NamedTuple):
    doing: str
    share: float | None


class InstallOutcome(NamedTuple):
    """The result of an install. It has `failed` if the user must mend something."""

    headline: str
    remarks: Sequence[str] = ()
    failed: bool = False


Steps = Iterator[InstallProgress | InstallOutcome]


def url_setting(kind: str) -> str:
    return f"ANNOTATOR_{kind.upper()}_URL"


def public_url(kind: str) -> str:
    return os.environ.get(url_setting(kind)) or KINDS[kind].url


def add_from_url(home: Home, url: str) -> Steps:
    with TemporaryFile() as copy:
        for share in download(url, copy):
            yield InstallProgress("Downloading", share)
        yield from add_release(home, url, documents_in(url, copy))


def add_release(home: Home, source: str, documents: Iterable[XmlFile]) -> Steps:
    """Read and install a lexicon, yielding progress. Nothing changes until the last step."""
    release = ReleaseReader(source)
    for document in documents:
        release.add(document)
        yield InstallProgress("Reading", document.share)
    lexicon = release.lexicon()
    before = installed_lexicons(home).get(lexicon.name)
    install(home, lexicon)
    replaced = f", in place of {describe_size(before)} from {before.source}" if before else ""
    headline = f"Installed {KINDS[lexicon.name].title}: {describe_size(lexicon)}{replaced}."
    yield InstallOutcome(headline, release.remarks())


def add_own_entries(
    store: Store, home: Home, source: Source, confirmed: bool = False
) -> InstallOutcome:
    read = list(read_additions(source))
    additions = [addition for addition in read if isinstance(addition, Addition)]
    problems = [problem for problem in read if isinstance(problem, Problem)]
    if not confirmed:
        with store.reading() as session:
            check_entries(session, home, additions)
    with store.writing() as session:
        replaced = put_entries(session, additions)
        lexicons = lexicons_of(session, home)
    for addition in additions:
        problems += (
            Problem("warning", end)
            for end in unresolved_references(addition, lexicons[addition.kind])
        )
    remarks = [problem.describe(source.name) for problem in problems]
    if replaced:
        remarks.append(f"replaced the project's earlier {', '.join(replaced)}")
    counts = Counter(KINDS[addition.kind].noun for addition in additions)
    added = " and ".join(count_of(number, noun) for noun, number in counts.items()) or "nothing"
    return InstallOutcome(f"Added {added} from {source.name}.", remarks, has_errors(problems))
