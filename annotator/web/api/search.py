"""Searching for words and graph patterns, and counting the hits."""

from typing import Annotated

from msgspec import Struct, field

from annotator.corpus.search.request import Search
from annotator.corpus.search.results import COUNT_SECONDS, PAGE_SECONDS, SearchHit
from annotator.store.accounts import Role
from annotator.store.documents import documents_holding
from annotator.web.access import needs
from annotator.web.api.routing import Cursor, Limit, Operations, Page
from annotator.web.api.types import about
from annotator.web.search_form import results_of
from annotator.web.services import corpus_or_404, services

operations = Operations("Search")


class HitQuery(Search):
    cursor: Cursor = ""
    limit: Limit = 50


class CountQuery(Search):
    by: Annotated[list[str], about("Group by this, such as `V.lemma`. Repeatable.")] = field(
        default_factory=list
    )
    limit: Annotated[int, about("The most groups. By default, all.", ge=0)] | None = None


class Span(Struct):
    """A stretch of the text, in code points."""

    start: int
    end: int


class MatchedNode(Struct):
    """What stands for the pattern's node `name`. `words` count from 0."""

    name: str
    layer: str
    label: str
    words: list[int]


class Hit(Struct):
    """One match. Only a pattern's has `nodes`, and the `revisions` that it is in, by layer."""

    sentence_id: int
    key: str
    doc_id: str
    text: str
    spans: list[Span]
    nodes: list[MatchedNode]
    revisions: dict[str, int]


class Group(Struct):
    """`values` has one for each `by`, which is null where the hits have none."""

    values: list[str | None]
    matches: int


class Count(Struct):
    """`groups` come commonest first."""

    matches: int
    sentences: int
    groups: list[Group]


@operations.get("/corpora/<int:corpus_id>/search")
@needs(Role.VIEWER)
def search_corpus(corpus_id: int, query: HitQuery) -> Page[Hit]:
    """The hits, in text order. A fault in `q` is placed in the failure's `problems`.

    A page that meets its deadline is short, or even empty: go on until `next_cursor` is null.
    """
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        found = results_of(session, corpus, query, PAGE_SECONDS).page(query.cursor, query.limit)
        holding = documents_holding(session, {hit.sentence_id for hit in found.hits})
    return Page([_hit(hit, holding[hit.sentence_id].name) for hit in found.hits], found.next)


@operations.get("/corpora/<int:corpus_id>/search/count")
@needs(Role.VIEWER)
def count_hits(corpus_id: int, query: CountQuery) -> Count:
    """How many hits there are, in groups if that is wanted."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        counted = results_of(session, corpus, query, COUNT_SECONDS).count(query.by)
    groups = [Group(list(values), number) for values, number in counted.commonest()[: query.limit]]
    return Count(counted.matches, len(counted.sentence_ids), groups)


def _hit(hit: SearchHit, doc_id: str) -> Hit:
    nodes = hit.match.nodes if hit.match else ()
    return Hit(
        hit.sentence_id,
        hit.key,
        doc_id,
        hit.sentence.text,
        [Span(*span) for span in hit.spans],
        [MatchedNode(node.name, node.layer, node.label, list(node.words)) for node in nodes],
        {layer: matched.revision_id for layer, matched in hit.annotations.items()},
    )
