"""The held-out filter: no task may train on a dev or test sentence of any corpus.

One encoder serves every layer, so a sentence that is seen for one layer is seen for all.
"""

import gzip
import hashlib
import html
import lzma
import re
import tarfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatch
from functools import lru_cache
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from parser_backend.item import Item
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_DEV_TWEETS = 100

_CONLLU = re.compile(r"^# text = (.*)", re.MULTILINE)
_PENMAN = re.compile(r"^# ::snt (.*)", re.MULTILINE)
_UMR = re.compile(r"^Words:(.*)", re.MULTILINE)
_FRAMENET = re.compile(r"<text>(.*?)</text>", re.DOTALL)

_FILES: dict[str, re.Pattern[str] | int] = {
    "ud-ewt/*-dev.conllu*": _CONLLU,
    "ud-ewt/*-test.conllu*": _CONLLU,
    "tweebank/test.conll": 1,
    "ark-pos/oct27.dev": 0,
    "ark-pos/oct27.test": 0,
    "ner/wnut17-dev.conll": 0,
    "ner/wnut17-test.conll": 0,
    "propbank/ewt-dev.*": 3,
    "propbank/ewt-test.*": 3,
    "amr/*-dev.txt": _PENMAN,
    "amr/*-test.txt": _PENMAN,
    "sdp/dev.sdp": 1,
    "sdp/test*.sdp": 1,
}
"""Each with what finds a sentence's text, or with the column of its words."""
_ARCHIVES = (
    ("coref/gum.tar.xz", "*dev/*", _CONLLU),
    ("ud-many/treebanks.tar.xz", "*-test.conllu", _CONLLU),
    ("umr/english.tar.xz", "*.umr", _UMR),
)


def letters(text: str) -> str:
    """Reduce a text to what stays the same however it is tokenised, punctuated or cased.

    >>> letters("Don't, Ann!"), letters("do n't ann"), letters("- - -")
    ('dontann', 'dontann', '---')
    """
    return "".join(filter(str.isalnum, text.lower())) or "".join(text.split())


class HeldOut:
    """A set of texts, in which each is found by its letters."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._letters = set(map(letters, texts))

    @staticmethod
    @lru_cache(maxsize=1)
    def of(data: Path) -> "HeldOut":
        """Collect the dev and test sentences of all the corpora that a folder has."""
        return HeldOut(_held_out_texts(data))

    def __contains__(self, text: str) -> bool:
        return letters(text) in self._letters

    def without(self, items: Iterable[Item]) -> list[Item]:
        """Drop the held-out items. A paragraph that loses its first sentence stays a paragraph."""
        kept = []
        opening_lost = False
        for item in items:
            if item.sentence.text in self:
                opening_lost |= opens_paragraph(item.sentence)
                continue
            if opening_lost:
                item = replace(item, sentence=item.sentence.with_field("newpar", None))
            kept.append(item)
            opening_lost = False
        return kept


def opens_paragraph(sentence: Sentence) -> bool:
    return any(field.key.startswith(("newpar", "newdoc")) for field in sentence.metadata)


def dev_tweets(texts: Iterable[str]) -> HeldOut:
    """Choose some of Tweebank's training tweets, as if at random, since it has no dev file."""
    digests = {hashlib.sha256("".join(x.lower().split()).encode()).digest(): x for x in texts}
    chosen = sorted(digests)[: min(_DEV_TWEETS, len(digests) // 3)]
    return HeldOut(digests[digest] for digest in chosen)


@contextmanager
def unpacking(path: Path) -> Iterator[None]:
    """Name the file if it turns out to be damaged."""
    try:
        yield
    except (
        tarfile.TarError,
        lzma.LZMAError,
        BadZipFile,
        gzip.BadGzipFile,
        zlib.error,
        EOFError,
    ) as error:
        raise InputError(f"cannot unpack {path}: {error}") from error


def members(path: Path, pattern: str) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of the files in a tar archive whose names match."""
    with unpacking(path), tarfile.open(path) as archive:
        for member in archive:
            if fnmatch(member.name, pattern) and (file := archive.extractfile(member)):
                yield member.name, file.read()


def _held_out_texts(data: Path) -> Iterator[str]:
    for pattern, finder in _FILES.items():
        yield from _texts_in(data.glob(pattern), finder)
    tweets = list(_texts_in(data.glob("tweebank/train.conll"), 1))
    dev, known = dev_tweets(tweets), HeldOut(tweets)
    yield from (text for text in tweets if text in dev)
    # Half of `daily547` is in Tweebank's training file, and tags are scored on the other half.
    yield from (x for x in _texts_in(data.glob("ark-pos/daily547.conll"), 0) if x not in known)
    for name, pattern, finder in _ARCHIVES:
        for path in data.glob(name):
            for _, content in members(path, pattern):
                yield from _texts(content, finder)
    lists = (path for split in ("dev", "test") for path in data.glob(f"framenet/{split}.txt"))
    documents = {name for path in lists for name in path.read_text(encoding="utf-8").split()}
    for path in data.glob("framenet/framenet_v17.zip"):
        with unpacking(path), ZipFile(path) as release:
            for entry in release.namelist():
                if PurePosixPath(entry).name in documents:
                    yield from map(html.unescape, _texts(release.read(entry), _FRAMENET))


def _texts_in(paths: Iterable[Path], finder: re.Pattern[str] | int) -> Iterator[str]:
    for path in paths:
        with unpacking(path), (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            yield from _texts(file.read(), finder)


def _texts(content: bytes, finder: re.Pattern[str] | int) -> list[str]:
    """Find the sentences without reading their annotations, which would take a minute."""
    text = content.decode(errors="replace").replace("\r\n", "\n")
    if not isinstance(finder, int):
        return finder.findall(text)
    tables = ([line.split("\t") for line in block.split("\n")] for block in text.split("\n\n"))
    return [" ".join(row[finder] for row in rows if len(row) > max(finder, 1)) for rows in tables]
