from annotator.corpus.document_edits import DocumentEditor
from annotator.store.people import DESKTOP
from annotator.store.tables import StoredSentence
from tests.support.api import on_sqlite
from tests.support.documents import document, outline, sentence
from tests.support.folders import Clone


@on_sqlite
def test_documents_that_begin_on_either_side_reach_the_other(project, tmp_path):
    repository = Clone(project, tmp_path, {"f.conllu": document("a", 3) + document("b", 2)})
    repository.sync()
    second = project.ids[1]
    with project.store.writing() as session:
        DocumentEditor(session, session.get_one(StoredSentence, second), DESKTOP).start("middle")
    repository.pull(
        {"f.conllu": document("a", 3) + sentence("b-2", "newdoc id = b") + document("c", 1)}
    )
    repository.sync()
    assert repository.diff() == ["+# newdoc id = middle"]
    assert outline(project) == [("a", 1), ("middle", 2), ("b", 1), ("c", 1)]
    project.undo_import()
    assert outline(project) == [("a", 1), ("middle", 2), ("b", 2)]
