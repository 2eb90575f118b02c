"""Counting a pattern against Udapi, and the first page of hits in a million sentences."""

import gc
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import Any
from unittest.mock import patch

import click
from sqlalchemy.orm import Session
from udapi.core.document import Document

from annotator.corpus.corpora import require_corpus
from annotator.corpus.listing import size_of
from annotator.corpus.search.request import Search
from annotator.corpus.search.results import COUNT_SECONDS, run_search
from annotator.home import Home
from annotator.store import fulltext
from annotator.store.engine import Store
from annotator.web import create_app
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.repeating import CORPUS, EWT_SENTENCES, build_corpus, repeated_ewt

ROUNDS = 5

COUNTED: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "subjects of verbs without an object": (
        "pattern { V [upos=VERB]; V -[nsubj|csubj]-> S; S << V } without { V -[obj]-> O }",
        lambda word: (
            word.deprel in ("nsubj", "csubj")
            and word.parent.upos == "VERB"
            and word.ord < word.parent.ord
            and all(sister.deprel != "obj" for sister in word.parent.children)
        ),
    ),
    "plural nouns": (
        "pattern { N [upos=NOUN, Number=Plur] }",
        lambda word: word.upos == "NOUN" and word.feats["Number"] == "Plur",
    ),
    "objects of `give`": (
        "pattern { V [lemma=give]; V -[obj]-> O }",
        lambda word: word.deprel == "obj" and word.parent.lemma == "give",
    ),
}
PAGED = {
    "a common form": "pattern { D [form=the]; N -[det]-> D }",
    "a lemma in a rare construction": "pattern { V [lemma=give]; V -[csubj]-> S }",
    "a rare lemma": "pattern { N [lemma=hedgehog|walrus|ostrich|zebra]; H -> N }",
    "a word that is nowhere": "pattern { N [form=xylophones]; H -> N }",
    "a phrase": "look forward to",
}


@contextmanager
def _corpus(data: Path, sentences: int, built: Path | None = None) -> Iterator[Home]:
    with TemporaryDirectory() as folder:
        if built is None:
            build_corpus(Home(Path(folder)), data, sentences)
        yield Home(built or Path(folder))


def _timed(work: Callable[[], int], clock: Callable[[], float]) -> tuple[float, int]:
    gc.collect()
    started = clock()
    result = work()
    return clock() - started, result


def _count_here(home: Home, pattern: str) -> int:
    with closing(Store(home)) as store, store.reading() as session:
        corpus = require_corpus(session, CORPUS)
        return run_search(session, corpus, Search(pattern), COUNT_SECONDS).count().matches


def _count_in_udapi(file: Path, counts: Callable[[Any], bool]) -> int:
    return sum(map(counts, Document(str(file)).nodes))


def measure_counting(data: Path) -> None:
    """Both start from the disk each time, with their modules loaded, and take turns."""
    with _corpus(data, EWT_SENTENCES) as home:
        file = home.file("ewt.conllu")
        file.write_text("".join(repeated_ewt(data, EWT_SENTENCES)), encoding="utf-8")
        for name, (pattern, counts) in COUNTED.items():
            sides = partial(_count_here, home, pattern), partial(_count_in_udapi, file, counts)
            rounds = [[_timed(side, process_time) for side in sides] for _ in range(ROUNDS)]
            if len(found := {count for pair in rounds for _, count in pair}) > 1:
                raise click.ClickException(f"the counts of {name} differ: {found}")
            here, there = (median(pair[side][0] for pair in rounds) for side in (0, 1))
            click.echo(f"{found.pop():,} {name}: {here:.2f} s of CPU here, {there:.2f} s in Udapi")
            report(f"Counting {name}, against Udapi", there / here, "{:.1f} times faster", 3)


def measure_indexing(data: Path) -> None:
    spent = []

    def catch_up(session: Session, untimed: Callable[[Session], None] = fulltext.catch_up) -> None:
        session.flush()
        started = process_time()
        untimed(session)
        spent.append(process_time() - started)

    started = process_time()
    with patch.object(fulltext, "catch_up", catch_up), _corpus(data, EWT_SENTENCES):
        share = sum(spent) / (process_time() - started)
    report("The index's share of importing EWT", share, "{:.0%}")


def measure_first_pages(home: Home) -> None:
    """The page as a browser gets it, with its pictures."""
    app = create_app(home)
    with closing(app.extensions["annotator"]) as services:
        with services.store.reading() as session:
            corpus = require_corpus(session, CORPUS)
            size = size_of(session, corpus)

        def page(query: str) -> int:
            answer = app.test_client().get(
                f"/corpora/{corpus.id}/search", query_string={"q": query}
            )
            if answer.status_code != 200:
                raise click.ClickException(f"{query}: status {answer.status_code}")
            return answer.text.count('class="hit')

        page("pattern { W [] }")
        for name, query in PAGED.items():
            rounds = [_timed(partial(page, query), perf_counter) for _ in range(ROUNDS)]
            click.echo(f"Hits on the page for {name}, by round: {[hits for _, hits in rounds]}")
            title = f"First page for {name} in {size:,} sentences"
            report(title, median(seconds for seconds, _ in rounds), "{:.2f} s", at_most=0.5)


@click.command()
@data_option
@click.option("--sentences", default=1_000_000, show_default=True, help="0 leaves the pages out.")
@click.option("--built", type=Path, help="A folder that `benchmarks.repeating` has filled.")
def main(data: Path, sentences: int, built: Path | None) -> None:
    measure_counting(data)
    measure_indexing(data)
    if sentences:
        with _corpus(data, sentences, built) as home:
            measure_first_pages(home)


if __name__ == "__main__":
    main()
