"""Files that hold several documents, and what a store makes of them."""

from sqlalchemy import select

from annotator.store.documents import BEGINS_ONE, load_documents
from annotator.store.sentences import sentences_of
from annotator.store.tables import Document, StoredSentence
from parser_backend.documents import DocumentFinder


def sentence(key, *comments, words=None):
    words = words or [key.replace("-", ""), "swims"]
    lines = [*(f"# {comment}" for comment in comments), f"# sent_id = {key}"]
    lines.append(f"# text = {' '.join(words)}")
    for n, word in enumerate(words, 1):
        lines.append(f"{n}\t{word}\t_\tX\t_\t_\t{n - 1}\t{'dep' if n > 1 else 'root'}\t_\t_")
    return "\n".join(lines) + "\n\n"


def document(name, size, *comments):
    first = sentence(f"{name}-1", f"newdoc id = {name}", *comments)
    return first + "".join(sentence(f"{name}-{n}") for n in range(2, size + 1))


def outline(project):
    """Each document's name and size."""
    with project.store.reading() as session:
        check_index(session, project.corpus.id)
        found = load_documents(session, sentences_of(project.corpus.id).where(BEGINS_ONE))
        return [(each.name, each.size) for each in found]


def check_index(session, corpus_id):
    """It says what reading each file's metadata from the start would, in the bin too."""
    for file in session.scalars(select(Document).filter_by(corpus_id=corpus_id)):
        own = select(StoredSentence).filter_by(document_id=file.id)
        rows = session.scalars(own.order_by(StoredSentence.position)).all()
        finder = DocumentFinder()
        found = [None if row.position is None else finder.begun_by(row.fields) for row in rows]
        assert [row.begins for row in rows] == found
        assert file.document_count == len(found) - found.count(None)
