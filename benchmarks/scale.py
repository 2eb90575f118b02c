"""Opening, saving and paging in a corpus of a million sentences, against one of ten thousand."""

import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from html import unescape
from pathlib import Path
from shutil import copytree
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import click
from sqlalchemy import update

from annotator.corpus.listing import PAGE_SIZE, size_of
from annotator.home import Home
from annotator.models.preannotation import request_parses
from annotator.store.tables import CachedStatus, Corpus, StoredSentence
from annotator.web import create_app
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.repeating import EWT_SENTENCES, build_corpus

SMALL, LARGE = 10_000, 1_000_000
ROUNDS = 21
SLOW_ROUNDS = 3
"""For what takes more than a second."""
MARKED = 200
"""Sentences that are flagged, and others that are drafts, spread over the whole corpus."""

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
        with self.services.store.writing() as session:
            corpus = session.get_one(Corpus, 1)
            self.size = size_of(session, corpus)
            request_parses(session, corpus, self.services.parser)
            session.execute(update(CachedStatus).values(doubt=_MADE_UP_DOUBT))
            spread = range(1, self.size, self.size // MARKED)
            flagged = update(StoredSentence).where(StoredSentence.id.in_(spread))
            session.execute(flagged.values(flagged=True))
        for sentence_id in spread:
            self.save(sentence_id + 1, "gfl", "", "draft")
        self.middle_of_the_useful = f"/corpora/1?order=useful&page={self.size // PAGE_SIZE // 2}"
        middle = self.get(self.middle_of_the_useful).text
        self.next_from_the_middle = unescape(re.findall(r'href="([^"]+)">Next<', middle)[0])

    def get(self, url: str) -> Any:
        return _accepted(self.client.get(url))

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
        last = self.size // PAGE_SIZE
        urls = {
            "the front page": "/",
            "the corpus page": "/corpora/1",
            "its middle page": f"/corpora/1?page={last // 2}",
            "its last page": f"/corpora/1?page={last}",
            "done on UD, a deep page": f"/corpora/1?on=ud&stage=done&page={last - 1}",
            "empty on any layer, a deep page": f"/corpora/1?stage=empty&page={last - 1}",
            "drafts, which are few": "/corpora/1?stage=draft&page=3",
            "flagged, which are few": "/corpora/1?mark=flagged&page=3",
            "one document": "/corpora/1?document=1&page=150",
            "filtered by text": "/corpora/1?q=coffee",
            "filtered by the commonest word": "/corpora/1?q=the",
            "most useful first": "/corpora/1?order=useful",
            "most useful first, Next from its middle page": self.next_from_the_middle,
            "most useful first, its middle page by number": self.middle_of_the_useful,
            "Annotate": "/corpora/1/annotate",
            "Annotate, with all done": "/corpora/1/annotate?on=ud",
            "the workbench": "/sentences/{}",
            "a sentence's sheets": "/sentences/{}/sheets",
            "its sheets, among drafts": "/sentences/{}/sheets?stage=draft",
            "its sheets, most useful first": "/sentences/{}/sheets?order=useful",
        }
        pages = {name: partial(self._ready_to_get, url) for name, url in urls.items()}
        return {**pages, "a save": self._ready_to_save}

    def _ready_to_get(self, url: str) -> Request:
        return partial(self.get, url.format(self.any_sentence()))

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


def compare(small: Visitor, large: Visitor) -> None:
    """The two sizes take turns, after one round that warms the caches."""
    for name in small.requests():
        sides = [visitor.requests()[name] for visitor in (small, large)]
        is_slow = max(milliseconds(ready()) for ready in sides) > 1000
        rounds = range(SLOW_ROUNDS if is_slow else ROUNDS)
        times = [[milliseconds(ready()) for ready in sides] for _ in rounds]
        few, many = map(median, zip(*times, strict=True))
        report(f"{name} ({few:.1f} ms, {many:.1f} ms)", many / few, "{:.2f} times", at_most=2)


@contextmanager
def visiting(data: Path, sentences: int, built: Path | None = None) -> Iterator[Visitor]:
    with TemporaryDirectory() as folder:
        if built:
            copytree(built, folder, dirs_exist_ok=True)
        else:
            build_corpus(Home(Path(folder)), data, sentences)
        visitor = Visitor(Home(Path(folder)))
        with closing(visitor.services):
            yield visitor


@click.command()
@click.option("--large", type=Path, help="A folder that `benchmarks.repeating` made. It is copied.")
@data_option
def main(large: Path | None, data: Path) -> None:
    with visiting(data, SMALL) as few, visiting(data, LARGE, large) as many:
        click.echo(f"Medians at {few.size:,} and at {many.size:,} sentences")
        compare(few, many)


if __name__ == "__main__":
    main()
