"""Thirty simulated annotators type and save on SQLite while a large import is parsed."""

import gzip
import json
import random
import re
import time
from collections import deque
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from http.cookiejar import CookieJar
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import click
from sqlalchemy import select

from annotator.corpus.corpora import create_corpus, require_corpus
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest
from annotator.home import Home
from annotator.models.preannotation import parse_all, progress
from annotator.store.accounts import Role
from annotator.store.engine import Store
from annotator.store.sentences import sentences_of
from annotator.store.tables import Revision
from annotator.team.accounts import create_account, hashed, set_role
from annotator.team.batches import Cut, cut_batches
from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.formats.source import Source
from parser_backend.pipeline.parser import Parser
from tests.support.servers import Server

ANNOTATORS = 30
PASSWORD = "only for this benchmark"
SAVE_BUDGET_MILLISECONDS = 200
KEY_SECONDS = 0.2
"""Sixty words a minute."""
THINKING_SECONDS = (1.0, 5.0)
"""Before each line."""
AUTOSAVE_SECONDS = 0.5
QUIET_SECONDS, WARMING_KEYS = 40, 3
FORM = "application/x-www-form-urlencoded"


class Lap(NamedTuple):
    began: float
    seconds: float


class Browser:
    """It sends what the pages' scripts would."""

    def __init__(self, url: str, name: str) -> None:
        self._url, self._token = url, ""
        self._opener = build_opener(HTTPCookieProcessor(CookieJar()), ProxyHandler({}))
        page = self.ask("/login")[1].decode()
        self._token = re.findall(r'"csrf-token" content="([^"]+)"', page)[0]
        self.ask("/login", urlencode({"name": name, "password": PASSWORD}).encode())

    def ask(self, path: str, body: bytes | None = None, kind: str = FORM) -> tuple[str, bytes]:
        """Where it led, and the answer."""
        request = Request(
            self._url + path, body, {"X-CSRFToken": self._token, "Content-Type": kind}
        )
        with self._opener.open(request, timeout=600) as response:
            return response.url, response.read()

    def json(self, path: str, body: object = None) -> Any:
        sent = None if body is None else json.dumps(body).encode()
        return json.loads(self.ask(path, sent, "application/json")[1])


@dataclass
class Annotator:
    """Each empties the parser's GFL and types it again, with completion on."""

    browser: Browser
    chance: random.Random
    stop: Event
    saves: list[Lap] = field(default_factory=list)
    views: list[Lap] = field(default_factory=list)
    failures: int = 0
    finished: dict[int, tuple[str, str]] = field(default_factory=dict)
    """Each sentence's last save, as the server acknowledged it: its state and text, by revision."""

    def work(self) -> None:
        while not self.stop.is_set():
            start = urlsplit(self.browser.ask("/corpora/1/batches/take", b"")[0])
            sentence_id = int(start.path.rpartition("/")[2])
            while sentence_id and not self.stop.is_set():
                opened = self.browser.json(f"/sentences/{sentence_id}/sheets?{start.query}")
                self._annotate(opened)
                sentence_id = opened["next_id"]

    def _annotate(self, opened: dict[str, Any]) -> None:
        text = ""
        for line in opened["states"]["gfl"]["start"]["text"].splitlines(keepends=True):
            time.sleep(self.chance.uniform(*THINKING_SECONDS))
            self._type(opened, text, line)
            text += line
            time.sleep(AUTOSAVE_SECONDS)
            self._save(opened, text, "draft")
            if self.stop.is_set():
                break
        self._save(opened, text, "done")

    def _type(self, opened: dict[str, Any], before: str, line: str) -> None:
        """While one request is out, the keys that come meanwhile wait for the next."""
        sentence, began, typed = opened["sentence"], time.monotonic(), 0
        state = {
            "layer": "gfl",
            "sentence_text": sentence["text"],
            "tokens": [list(token.values()) for token in sentence["tokens"]],
            "corpus_id": 1,
            "sentence_id": opened["id"],
            "completing": True,
        }
        while typed < len(line):
            time.sleep(max(0, began + (typed + 1) * KEY_SECONDS - time.monotonic()))
            asked = time.monotonic()
            typed = max(typed + 1, int((asked - began) / KEY_SECONDS))
            self.browser.json("/live/view", state | {"text": before + line[:typed]})
            self.views.append(Lap(asked, time.monotonic() - asked))

    def _save(self, opened: dict[str, Any], text: str, state: str) -> None:
        save = {"text": text, "state": state, "tokenisation_id": opened["tokenisation_id"]}
        save["sitting"], asked = f"{id(self)}-{opened['id']}", time.monotonic()
        try:
            saved = self.browser.json(f"/sentences/{opened['id']}/layers/gfl", save)
        except OSError:
            self.failures += 1
            return
        self.saves.append(Lap(asked, time.monotonic() - asked))
        self.failures += saved["conflict"]
        if state == "done":
            self.finished[saved["revision_id"]] = saved["state"], text


def prepare(store: Store, texts: list[str]) -> None:
    """A parsed corpus in batches, and the accounts."""
    parser, password = Parser(), hashed(PASSWORD)
    with store.writing() as session:
        corpus = create_corpus(session, "batches", "en", "ud", ["gfl", "ud"])
    deque(
        import_file(
            store,
            corpus,
            Source("texts", "\n".join(texts).encode()),
            parser,
            ImportRequest("lines"),
        )
    )
    deque(parse_all(store, parser, corpus.id))
    with store.writing() as session:
        create_account(session, "manager", password)
        for number in range(ANNOTATORS):
            account = create_account(session, f"annotator {number}", password)
            set_role(session, account, corpus, Role.ANNOTATOR)
        ids = [row.id for row in session.scalars(sentences_of(corpus.id))]
        cut_batches(session, session.merge(corpus), ids, Cut(["gfl"]))


def views_of(annotators: list[Annotator]) -> list[Lap]:
    """Let them type for a while, with nothing else going on."""
    stop = annotators[0].stop
    with ThreadPoolExecutor(len(annotators)) as pool:
        running = [pool.submit(annotator.work) for annotator in annotators]
        time.sleep(QUIET_SECONDS)
        stop.set()
        for each in running:
            each.result()
    stop.clear()
    # The first keys wait for the model to load.
    views = [each for annotator in annotators for each in annotator.views[WARMING_KEYS:]]
    for annotator in annotators:
        annotator.views, annotator.saves = [], []
    return views


def lost(store: Store, annotators: list[Annotator]) -> int:
    with store.reading() as session:
        kept = {r.id: (r.state, r.text) for r in session.scalars(select(Revision))}
    return sum(len(annotator.finished.items() - kept.items()) for annotator in annotators)


def middle(laps: Iterable[Lap]) -> float:
    return 1000 * median(lap.seconds for lap in laps)


def ninety_fifth(laps: Iterable[Lap]) -> float:
    return 1000 * quantiles([lap.seconds for lap in laps], n=20)[-1]


@click.command()
@data_option
@click.option(
    "--seconds", default=120, show_default=True, help="How long to go on while it is parsed."
)
def main(data: Path, seconds: int) -> None:
    treebank = gzip.decompress((data / "ud-ewt" / "en_ewt-ud-train.conllu.gz").read_bytes())
    texts = re.findall(r"^# text = (.*)", treebank.decode(), re.MULTILINE)
    upload = {"text": "\n".join(texts * 2), "format": "lines", "name": "large", "parse": "on"}
    with TemporaryDirectory() as folder, closing(Store(Home(Path(folder)))) as store:
        prepare(store, texts[:1200])
        server = Server(store.home)
        try:
            manager, stop = Browser(server.url, "manager"), Event()
            annotators = [
                Annotator(Browser(server.url, f"annotator {number}"), random.Random(number), stop)
                for number in range(ANNOTATORS)
            ]
            alone, together = (views_of(some) for some in (annotators[:1], annotators))
            with ThreadPoolExecutor(ANNOTATORS + 1) as pool:
                running = [pool.submit(annotator.work) for annotator in annotators]
                try:
                    manager.ask("/import", urlencode(upload).encode())
                    arrived = time.monotonic()
                    time.sleep(seconds)
                finally:
                    stop.set()
                for each in running:
                    each.result()
        finally:
            server.kill()
        with store.reading() as session:
            parsing = progress(session, require_corpus(session, "large"))
        saves = [each for annotator in annotators for each in annotator.saves]
        views = [each for annotator in annotators for each in annotator.views]
        click.echo(f"{len(saves):,} saves and {len(views):,} pictures")
        report("Sentences parsed meanwhile", parsing.total - parsing.waiting, "{:,.0f}", at_least=1)
        report("Sentences still to parse", parsing.waiting, "{:,.0f}", at_least=1)
        report("Saves that failed", sum(a.failures for a in annotators), "{:.0f}", at_most=0)
        report("Finished annotations lost", lost(store, annotators), "{:.0f}", at_most=0)
    budget = SAVE_BUDGET_MILLISECONDS
    early = ninety_fifth(lap for lap in saves if lap.began < arrived)
    late = ninety_fifth(lap for lap in saves if lap.began >= arrived)
    report("A save while the upload is read in, 95th percentile", early, "{:.0f} ms")
    report("A save while it is parsed, 95th percentile", late, "{:.0f} ms", at_most=budget)
    report("A picture meanwhile, 95th percentile", ninety_fifth(views), "{:.0f} ms")
    for name, summary in (("median", middle), ("95th percentile", ninety_fifth)):
        one, all_ = summary(alone), summary(together)
        title = f"A picture, {name}, {ANNOTATORS} typing ({all_:.0f} ms) against one ({one:.0f} ms)"
        report(title, all_ / one, "{:.1f} times", at_most=3)


if __name__ == "__main__":
    main()
