"""A corpus's train, dev and test splits."""

from typing import Annotated

from msgspec import Struct

from annotator.corpus.splits import Reason, Setting, SplitRequest, set_split
from annotator.store.accounts import Role
from annotator.store.releases import Split
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.types import Id, about
from annotator.web.services import corpus_or_404, services

operations = Operations("Splits")

_SPLITS = "/corpora/<int:corpus_id>/splits"


class SentenceSplit(Struct):
    """`id` is the sentence's, and `document_id` its file's."""

    id: int
    document_id: int
    split: Split
    reason: Reason


class NewSplit(Input):
    """Give one of `document_id`, `within` and `sentence_ids`."""

    split: Annotated[Setting, about("`divide` gives 80/10/10, and `auto` removes a setting.")]
    document_id: Annotated[int | None, about("A whole file.")] = None
    within: Annotated[Id | None, about("The whole document of this sentence.")] = None
    sentence_ids: list[int] | None = None
    confirmed: Annotated[bool, about("Move sentences that a release or training used.")] = False


class SplitReport(Struct):
    report: str


@operations.get(_SPLITS)
@needs(Role.VIEWER)
def list_splits(corpus_id: int, query: Paging) -> Page[SentenceSplit]:
    """Each sentence's split, and why it is there."""
    with services().store.reading() as session:
        splits = services().splits.of(session, corpus_or_404(session, corpus_id))
    rows = [
        SentenceSplit(id_, section.file_id, split, reason)
        for id_, split, reason, section in splits.by_id(query.last_id, query.limit + 1)
    ]
    shown, cursor = query.cut(rows)
    return Page(list(shown), cursor)


@operations.post(_SPLITS)
@needs(Role.MANAGER)
def move_to_split(corpus_id: int, body: NewSplit) -> SplitReport:
    """Set the split of a file, a document, or some sentences."""
    wanted = SplitRequest(
        body.split, body.document_id, body.sentence_ids or (), body.confirmed, body.within
    )
    return SplitReport(set_split(services().store, corpus_id, wanted))
