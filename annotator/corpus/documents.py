"""Finding a corpus's document by the name or the number that a user gives."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from annotator.corpus.listing import documents_of
from annotator.store.tables import Corpus, Document
from parser_backend.problem import InputError, unknown_name


def require_document(session: Session, corpus: Corpus, name: str) -> Document:
    return document_among(documents_of(session, corpus), name)


def document_among(documents: Sequence[Document], name: str, kind: str = "document") -> Document:
    """A name that several share is refused."""
    named = [each for each in documents if each.name == name]
    if len(named) > 1:
        numbers = ", ".join(str(each.id) for each in named)
        raise InputError(f"several documents are called `{name}`: give one's number ({numbers})")
    if found := named or [each for each in documents if str(each.id) == name]:
        return found[0]
    if not documents:
        raise InputError(f"there is no {kind}")
    raise unknown_name(kind, name, [each.name for each in documents])
