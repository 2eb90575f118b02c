"""`annotator search`"""

import json
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

import click

from annotator.cli.options import json_option, search_options, seconds_option
from annotator.cli.terminal import tell
from annotator.plurals import count_of

if TYPE_CHECKING:
    from annotator.corpus.search.request import Search
    from annotator.corpus.search.results import HitCounts, SearchHit


@click.command()
@click.argument("name", metavar="CORPUS")
@click.argument("query", metavar="PATTERN")
@click.option("--count", is_flag=True, help="Print the number of matches alone.")
@click.option(
    "--group",
    "keys",
    metavar="KEY",
    multiple=True,
    help="Count by a key, such as V.lemma, e.length, V#S or meta.genre. May be repeated.",
)
@click.option("--limit", type=click.IntRange(0, 2**31), help="Stop after this many hits or groups.")
@search_options("query")
@seconds_option(600)
@json_option
def search(
    name: str,
    search: "Search",
    count: bool,
    keys: tuple[str, ...],
    limit: int | None,
    seconds: float,
    as_json: bool,
) -> None:
    """Find words, a /regular expression/, or a graph pattern.

    A pattern is in Grew's language, as in 'pattern { V -[nsubj]-> S; V << S }', or in PENMAN with
    wildcards, as in '(w / want-01 :ARG1 (* :polarity -))'.
    """
    from annotator.cli.database import open_corpus
    from annotator.corpus.search.results import run_search

    with open_corpus(name) as (session, corpus):
        results = run_search(session, corpus, search, seconds)
        if keys:
            _print_groups(results.count(keys), keys, limit, as_json)
        elif count:
            click.echo(results.count().matches)
        else:
            _print_hits(islice(results.hits(), limit), as_json)


def _print_hits(hits: Iterable["SearchHit"], as_json: bool) -> None:
    matches, sentences = 0, set()
    for hit in hits:
        click.echo(_as_json(hit) if as_json else _as_line(hit))
        matches += 1
        sentences.add(hit.sentence_id)
    tell(f"{count_of(matches, 'hit')} in {count_of(len(sentences), 'sentence')}.")


def _as_line(hit: "SearchHit") -> str:
    text = "".join(
        click.style(f"[{piece}]", bold=True) if matched else piece
        for piece, matched in hit.pieces()
    )
    nodes = (f"{n.name}={n.label}" for n in hit.match.nodes if n.name) if hit.match else ()
    return _row(hit.key, text, " ".join(dict.fromkeys(nodes))).rstrip("\t")


def _as_json(hit: "SearchHit") -> str:
    nodes = [node._asdict() for node in hit.match.nodes] if hit.match else []
    record = {"id": hit.key, "text": hit.sentence.text, "spans": hit.spans, "nodes": nodes}
    return json.dumps(record, ensure_ascii=False)


def _print_groups(
    total: "HitCounts", keys: tuple[str, ...], limit: int | None, as_json: bool
) -> None:
    for values, number in total.commonest()[:limit]:
        record = {**dict(zip(keys, values, strict=True)), "count": number}
        line = _row(str(number), *("_" if value is None else value for value in values))
        click.echo(json.dumps(record, ensure_ascii=False) if as_json else line)
    tell(f"{count_of(total.matches, 'hit')} in {count_of(len(total.groups), 'group')}.")


def _row(*cells: str) -> str:
    return "\t".join(" ".join(cell.split()) for cell in cells)
