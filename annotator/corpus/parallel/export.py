"""A corpus's word links as a file, with a line for each of its sentences."""

from collections.abc import Iterator
from typing import Literal, TypeAlias

from sqlalchemy.orm import Session

from annotator.corpus.iteration import walk
from annotator.corpus.parallel.groups import group_of
from annotator.corpus.parallel.linking import require_link
from annotator.corpus.parallel.word_links import links_of
from annotator.store.people import DESKTOP, NotAllowedError, Person
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Corpus, StoredSentence
from parser_backend.links import write_links
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

LinkFormat: TypeAlias = Literal["tsv", "pharaoh"]

_COLUMNS = ("id", "source_id", "source", "translation", "links", "corrected")


def link_file_name(corpus: Corpus, file_format: LinkFormat) -> str:
    return f"{corpus.name}-links.{'tsv' if file_format == 'tsv' else 'txt'}"


def link_lines(
    session: Session, corpus_id: int, file_format: LinkFormat, person: Person = DESKTOP
) -> Iterator[str]:
    """Write the links as `i-j`, source first. A sentence without a source has none.

    `pharaoh` has only those. `tsv` also has the ids, the words, and which links are people's.
    """
    link = require_link(session, session.get_one(Corpus, corpus_id))
    if not person.may_browse(link.source_id):
        raise NotAllowedError("the source of this corpus is not open to you")
    if link.source.binned_at:
        raise InputError("the source is in the bin: restore it first")
    columns = _COLUMNS if file_format == "tsv" else ("links",)
    if file_format == "tsv":
        yield "\t".join(columns) + "\n"
    for chunk in walk(session, link.corpus, ()):
        for cells in (_cells(session, row) for row in chunk.rows):
            yield "\t".join(" ".join(cells.get(name, "").split()) for name in columns) + "\n"


def _cells(session: Session, row: StoredSentence) -> dict[str, str]:
    cells = {"id": row.key, "translation": _spaced(unpack_tokenisation(row.tokenisation))}
    if (group := group_of(session, row)) is None:
        return cells
    own = links_of(session, group, row)
    return cells | {
        "source_id": " ".join(each.key for each in group.sources),
        "source": _spaced(group.source),
        "links": write_links(own.links),
        "corrected": write_links(tuple(x for x in own.links if x.target in own.corrected_by)),
    }


def _spaced(sentence: Sentence) -> str:
    """A space inside a word would shift the numbers of all later words."""
    return " ".join("_".join(word.split()) for word in sentence.words)
