"""Adding a release or a file of the project's own entries, step by step, with an account of it."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from tempfile import TemporaryFile
from typing import NamedTuple

from annotator.counting import count_of
from annotator.home import Home
from annotator.lexicons import lexicons_of
from annotator.lexicons.impact import check_entries
from annotator.lexicons.installed import describe_size, install, installed_lexicons
from annotator.lexicons.own import put_entries
from annotator.store.engine import Store
from parser_backend.formats.source import Source
from parser_backend.lexicons import KINDS, Release
from parser_backend.lexicons.additions import Addition, loose_ends
from parser_backend.lexicons.documents import Document, documents_in
from parser_backend.lexicons.download import download
from parser_backend.lexicons.toml import read_additions
from parser_backend.problem import Problem, has_errors


class Progress(NamedTuple):
    doing: str
    share: float | None


class Outcome(NamedTuple):
    """The last step. It has `failed` if the user must mend something and add it again."""

    headline: str
    remarks: Sequence[str] = ()
    failed: bool = False


Steps = Iterator[Progress | Outcome]


def url_setting(kind: str) -> str:
    return f"ANNOTATOR_{kind.upper()}_URL"


def public_url(kind: str) -> str:
    return os.environ.get(url_setting(kind)) or KINDS[kind].url


def add_from_url(home: Home, url: str) -> Steps:
    with TemporaryFile() as copy:
        for share in download(url, copy):
            yield Progress("Downloading", share)
        yield from add_release(home, url, documents_in(url, copy))


def add_release(home: Home, source: str, documents: Iterable[Document]) -> Steps:
    """Nothing changes until the last step, so stopping early is safe."""
    release = Release(source)
    for document in documents:
        release.add(document)
        yield Progress("Reading", document.share)
    lexicon = release.lexicon()
    before = installed_lexicons(home).get(lexicon.name)
    install(home, lexicon)
    replaced = f", in place of {describe_size(before)} from {before.source}" if before else ""
    headline = f"Installed {KINDS[lexicon.name].title}: {describe_size(lexicon)}{replaced}."
    yield Outcome(headline, release.remarks())


def add_own_entries(store: Store, home: Home, source: Source, confirmed: bool = False) -> Outcome:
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
            Problem("warning", end) for end in loose_ends(addition, lexicons[addition.kind])
        )
    remarks = [problem.describe(source.name) for problem in problems]
    if replaced:
        remarks.append(f"replaced the project's earlier {', '.join(replaced)}")
    counts = Counter(KINDS[addition.kind].noun for addition in additions)
    added = " and ".join(count_of(number, noun) for noun, number in counts.items()) or "nothing"
    return Outcome(f"Added {added} from {source.name}.", remarks, has_errors(problems))
