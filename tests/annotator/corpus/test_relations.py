from annotator.corpus.export import Export
from parser_backend.formats import get_format
from tests.support.relations import TEXT, collection, zip_of
from tests.support.releases import release


def exported(project):
    with project.store.reading() as session:
        return dict(Export(session, project.corpus, get_format("brat")).files())


def test_a_collection_stays_the_same_through_changes_of_tokens_and_sentences(project):
    project.add(zip_of(collection()), "news.zip")
    project.switch_on("rel-brat")
    project.edit_tokens("split-sentence", 5, number=1)
    project.edit_tokens("retype", 3, text="ex- pilots", number=3)
    assert (len(project.ids), exported(project)) == (5, collection())
    project.edit_tokens("join-sentence", number=2)
    project.edit_tokens("join-sentence", number=2)
    assert (len(project.ids), exported(project)) == (3, collection())

    files = release(project)
    [path] = (path for path in files if path.endswith(".ann"))
    assert (path.split("/")[0], files[path].count("\n")) == ("rel-brat", 18)

    project.edit_tokens("retype", 0, text="Norvikvarvet", number=1)
    files = exported(project)
    assert files["news.txt"].split() == TEXT.replace("Norvik", "Norvikvarvet").split()
    assert "T1\tFirm 16 28\tNorvikvarvet\r\n" in files["news.ann"]
    assert "E2\tHiring:T8 Agent:T1 Theme:T7\r\n" in files["news.ann"]
