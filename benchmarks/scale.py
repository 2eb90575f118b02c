"""Opening, saving and paging in a corpus of a million sentences, against one of ten thousand."""

import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from html import unescape
from pathlib import Path
from shutil import copytree, ignore_patterns
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlencode
from uuid import uuid4

import click
from sqlalchemy import update

from annotator.corpus.listing import PAGE_SIZE, size_of
from annotator.home import Home
from annotator.models.preannotation import request_parses
from annotator.store.engine import BACKUPS, Store
from annotator.store.tables import CachedStatus, Corpus, StoredSentence
from annotator.web import create_app
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.repeating import EWT_SENTENCES, build_corpus

SMALL, LARGE = 10_000, 1_000_000
ROUNDS = 21
SLOW_MILLISECONDS = 1000
"""A request gets no more than three rounds once they have taken this long."""
MARKED = 200
"""Sentences that are flagged, and others that are drafts, spread over the whole corpus."""

TEXTS = ("the", "th", "good", "price", "coffee")
"""From half of all sentences to one in a thousand."""
CORPUS_PAGES = (
    *("splits", "splits/1", "releases", "documents", "export", "settings", "models", "batches"),
    *("adjudication", "questions", "guidelines", "rewrites"),
    *("courses", "folder", "read"),
    *("dashboard", "agreement", "statistics", "consistency", "validation"),
)
"""The last five then fetch a report on the whole corpus, with a bar. That part is not timed."""
API_LISTS = ("sentences", "documents", "splits", "progress")

_MADE_UP_DOUBT = (CachedStatus.sentence_id * 7919 % 1_000_003 + 1) / 1e7
"""Parsing a million sentences would take hours."""

Request = Callable[[], object]


class Visitor:
    """Sends requests to the real application, without a socket. Each is for another sentence."""

    def __init__(self, home: Home) -> None:
        app = create_app(home)
        self.services, self.client = app.extensions["annotator"], app.test_client()
        token = re.findall(r'name="csrf-token" content="([^"]+)"', self.get("/import").text)[0]
        self.client.environ_base["HTTP_X_CSRFTOKEN"] = token
        self.random = random.Random(0)
        with self.services.store.reading() as session:
            self.size = size_of(session, session.get_one(Corpus, 1))

    def add_work(self) -> None:
        """Give each sentence a doubt and a request to the parser, and some a flag or a draft."""
        spread = range(1, self.size, self.size // MARKED)
        with self.services.store.writing() as session:
            request_parses(session, session.get_one(Corpus, 1), self.services.parser)
            session.execute(update(CachedStatus).values(doubt=_MADE_UP_DOUBT))
            flagged = update(StoredSentence).where(StoredSentence.id.in_(spread))
            session.execute(flagged.values(flagged=True))
        for sentence_id in spread:
            self.save(sentence_id + 1, "gfl", "", "draft")

    def next_from(self, url: str) -> str:
        return unescape(str(re.findall(r'href="([^"]+)">Next<', self.get(url).text)[0]))

    def get(self, url: str) -> Any:
        return _accepted(self.client.get(url, buffered=True))

    def save(self, sentence_id: int, layer: str, text: str, state: str) -> None:
        save = {
            "text": text,
            "state": state,
            "tokenisation_id": sentence_id,
            "sitting": uuid4().hex,
        }
        answer = self.client.post(f"/sentences/{sentence_id}/layers/{layer}", json=save)
        if _accepted(answer).json["conflict"]:
            raise click.ClickException(f"the save of sentence {sentence_id} met a conflict")

    def any_sentence(self) -> int:
        """A copy of the same sentence at either size, so that the two have the same to draw."""
        original = self.random.randrange(1, SMALL)
        return original + EWT_SENTENCES * (original % (self.size // EWT_SENTENCES or 1))

    def requests(self) -> dict[str, Callable[[], Request]]:
        """Each gets ready, untimed, and gives the request to be timed."""
        last, corpus, api = self.size // PAGE_SIZE, "/corpora/1", "/api/v1/corpora/1"
        middle_of_the_useful = f"{corpus}?order=useful&page={last // 2}"
        pattern = urlencode({"q": "pattern { V [upos=VERB]; V -[obj]-> O }", "on": "ud"})
        urls = {
            "the front page": "/",
            "the corpus page": corpus,
            "its middle page": f"{corpus}?page={last // 2}",
            "its last page": f"{corpus}?page={last}",
            "done on UD, a deep page": f"{corpus}?on=ud&stage=done&page={last - 1}",
            "empty on any layer, a deep page": f"{corpus}?stage=empty&page={last - 1}",
            "drafts, which are few": f"{corpus}?stage=draft&page=3",
            "flagged, which are few": f"{corpus}?mark=flagged&page=3",
            "one file": f"{corpus}?document=1&page=150",
            **{f"filtered by the text `{text}`": f"{corpus}?q={text}" for text in TEXTS},
            "filtered by the text `the`, Next": self.next_from(f"{corpus}?q=the"),
            "most useful first": f"{corpus}?order=useful",
            "most useful first, Next from its middle page": self.next_from(middle_of_the_useful),
            "most useful first, its middle page by number": middle_of_the_useful,
            "most useful first, its last page by number": f"{corpus}?order=useful&page={last}",
            "Annotate": f"{corpus}/annotate",
            "Annotate, with all done": f"{corpus}/annotate?on=ud",
            "the workbench": "/sentences/{id}",
            "a sentence's sheets": "/sentences/{id}/sheets",
            "its sheets, among drafts": "/sentences/{id}/sheets?stage=draft",
            "its sheets, most useful first": "/sentences/{id}/sheets?order=useful",
            "its sheets, filtered by the text `the`": "/sentences/{id}/sheets?q=the",
            "its history": "/sentences/{id}/layers/ud/history",
            "its document": "/sentences/{id}/document",
            "a search for a word": f"{corpus}/search?q=the",
            "a search for a pattern": f"{corpus}/search?{pattern}",
            **{f"the page {path}": f"{corpus}/{path}" for path in CORPUS_PAGES},
            **{f"the API's {path}": f"{api}/{path}" for path in API_LISTS},
        }
        pages = {name: partial(self._ready_to_get, url) for name, url in urls.items()}
        return {**pages, "a save": self._ready_to_save}

    def _ready_to_get(self, url: str) -> Request:
        return partial(self.get, url.replace("{id}", str(self.any_sentence())))

    def _ready_to_save(self) -> Request:
        sentence_id = self.any_sentence()
        text = self.get(f"/sentences/{sentence_id}/sheets").json["states"]["ud"]["start"]["text"]
        return partial(self.save, sentence_id, "ud", text, "done")


def _accepted(response: Any) -> Any:
    if response.status_code not in (200, 302):
        raise click.ClickException(f"{response.request.url} gave {response.status}")
    return response


def milliseconds(request: Request) -> float:
    started = time.perf_counter()
    request()
    return 1000 * (time.perf_counter() - started)


def compare(small: Visitor, large: Visitor, only: str) -> None:
    """The two sizes take turns, after one round that warms the caches."""
    requests = [visitor.requests() for visitor in (small, large)]
    for name in (name for name in requests[0] if re.search(only, name)):
        sides = [each[name] for each in requests]
        first = [milliseconds(ready()) for ready in sides]
        if first[1] > SLOW_MILLISECONDS:
            report(f"{name}, the first time ({first[0]:,.0f} ms)", first[1], "{:,.0f} ms")
        times: list[list[float]] = []
        while len(times) < ROUNDS and (len(times) < 3 or sum(map(max, times)) < SLOW_MILLISECONDS):
            times.append([milliseconds(ready()) for ready in sides])
        few, many = map(median, zip(*times, strict=True))
        report(f"{name} ({few:.1f} ms, {many:.1f} ms)", many / few, "{:.2f} times", at_most=2)


def build(folder: Path, data: Path, sentences: int) -> None:
    """Make a data folder, or bring one that was made before up to date."""
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch:
            build_corpus(home := Home(Path(scratch, "home")), data, sentences)
            visitor = Visitor(home)
            with closing(visitor.services):
                visitor.add_work()
            home.folder.rename(folder)
    Store(Home(folder)).close()


@contextmanager
def visiting(built: Path) -> Iterator[Visitor]:
    """Visit a copy, since saves change it."""
    with TemporaryDirectory(dir=built.parent) as folder:
        copytree(built, folder, ignore=ignore_patterns(BACKUPS), dirs_exist_ok=True)
        visitor = Visitor(Home(Path(folder)))
        with closing(visitor.services):
            yield visitor


@click.command()
@click.option("--keep", type=Path, help="Keep the two corpora in this folder, for later runs.")
@click.option("--sentences", default=LARGE, show_default=True, help="In the larger corpus.")
@click.option("--only", default="", help="Time only requests whose name matches this pattern.")
@data_option
def main(keep: Path | None, sentences: int, only: str, data: Path) -> None:
    with TemporaryDirectory() as scratch:
        small, large = ((keep or Path(scratch)) / str(size) for size in (SMALL, sentences))
        build(small, data, SMALL)
        build(large, data, sentences)
        with visiting(small) as few, visiting(large) as many:
            click.echo(f"Medians at {few.size:,} and at {many.size:,} sentences")
            compare(few, many, only)


if __name__ == "__main__":
    main()
