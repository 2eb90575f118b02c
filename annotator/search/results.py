"""The one way to run a search, for the page, the API and the command."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from annotator.search.hits import Hit, Page, all_hits, find_page
from annotator.search.request import Search
from annotator.search.sifting import Sieve
from annotator.search.tallying import Tally, tallying
from annotator.store.tables import Corpus
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.pattern import Pattern

PAGE_SECONDS = 10
COUNT_SECONDS = 60


@dataclass(frozen=True)
class Results:
    """The corpus is read only when hits or a count are asked for, and only as far as needed."""

    _sieve: Sieve

    @property
    def pattern(self) -> Pattern | None:
        """None if the query is words or a regular expression."""
        return self._sieve.pattern

    def hits(self) -> Iterator[Hit]:
        """In the order of the text."""
        return all_hits(self._sieve)

    def page(self, after: str, size: int) -> Page:
        """`after` is an earlier page's `next`, or empty for the first."""
        return find_page(self._sieve, after, size)

    def count(self, by: Sequence[str] = ()) -> Tally:
        """`by` are keys to group by, such as `V.lemma`, `length(V, S)` or `meta.genre`."""
        return deque(self.counting(by), maxlen=1)[0]

    def counting(self, by: Sequence[str] = ()) -> Iterator[Tally]:
        """The count, as it grows."""
        return tallying(self._sieve, by)


def run_search(
    session: Session, corpus: Corpus, search: Search, seconds: float, hidden: Collection[int] = ()
) -> Results:
    """`hidden` are the ids of sentences that the person who searches may not see.

    Raises PatternError for a fault in the query, and InputError for one in the filters.
    """
    return Results(Sieve(session, corpus, search, Deadline(seconds), hidden))
