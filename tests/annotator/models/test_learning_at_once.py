import pytest

from annotator.corpus.corpora import CorpusSettings
from annotator.corpus.settings import configure_corpus, save_label_set
from annotator.models.training_offer import ENOUGH_SENTENCES, worth_learning
from annotator.store.models import Training, TrainingStatus
from parser_backend.layers.base import LabelSet
from tests.support.languages import BRETON, conllu
from tests.support.projects import Project

TOOLBOX = "\\ref 1\n\\tx mbwa anabweka\n\\ge dog  barks\n\n"
TOOLBOX += "\\ref 2\n\\tx mbwa analala\n\\ge hound sleeps\n"


@pytest.fixture
def breton(store, parser, renderer):
    return Project(store, parser, renderer, "breton", language="br")


def rows(project, number):
    lines = project.revisions("ud", number)[-1][2].splitlines()
    return {cells[1]: cells for cells in (line.split("\t") for line in lines)}


def test_one_imported_sentence_teaches_its_splits_lemmas_tags_and_glosses(breton):
    breton.add(BRETON, "gold.conllu")
    breton.add("D'ar gêr emaon.", "new.txt", "text", parse=True)
    found = rows(breton, 1)
    assert breton.open(1).sentence.words == ("Da", "ar", "gêr", "emaon", ".")
    assert found["gêr"][2:6] == ["kêr", "NOUN", "_", "Gender=Fem|Number=Sing"]
    assert (found["gêr"][9], found["ar"][2:4]) == ("Gloss=town", ["an", "DET"])


def test_an_import_that_is_undone_is_forgotten(breton):
    breton.add(BRETON, "gold.conllu")
    breton.add("Ar gêr.", "first.txt", "text", parse=True)
    assert rows(breton, 1)["gêr"][2] == "kêr"
    breton.undo_import("gold.conllu", confirmed=True)
    breton.add("Aet eo d'ar gêr.", "second.txt", "text", parse=True)
    found = rows(breton, 1)
    assert (found["gêr"][2], "da" in found) == ("gêr", False)


def test_a_compared_model_is_not_told_the_answers_that_it_is_scored_on(breton):
    breton.add(BRETON, "gold.conllu")
    breton.compare("sembank-mul-1")
    assert breton.revisions("ud", 0)[-1][0] == "sembank-mul-1"
    assert (rows(breton, 0)["gêr"][2], rows(breton, 0)["gêr"][9]) == ("gêr", "_")


def test_glossed_text_teaches_its_glosses_and_keeps_its_own(store, parser, renderer):
    project = Project(store, parser, renderer, language="sw")
    project.add(TOOLBOX, "notes.txt", "toolbox", parse=True)
    project.add("Paka analala", "new.txt", "tokens", parse=True)
    assert "Gloss=sleeps" in rows(project, 2)["analala"][9]
    assert "Gloss" not in rows(project, 1)["mbwa"][9]


def test_stored_predictions_keep_to_a_closed_set(project):
    labels = LabelSet(frozenset({"root", "det", "nsubj", "aux"}), closed=True)
    save_label_set(project.store, project.corpus, "ud", "deprel", labels)
    project.add("The boat was sold", format="tokens", parse=True)
    assert [cells[7] for cells in rows(project, 0).values()] == ["det", "nsubj", "aux", "root"]


def test_a_change_of_language_replaces_the_predictions(breton):
    breton.add("Die Kinder haben geschlafen", format="tokens", parse=True)
    assert rows(breton, 0)["Kinder"][2] != "Kind"
    configure_corpus(breton.store, breton.corpus, CorpusSettings(language="de"), breton.parser)
    breton.parse()
    assert (len(breton.revisions("ud")), rows(breton, 0)["Kinder"][2]) == (1, "Kind")


def test_training_is_offered_when_there_is_enough_new_work(breton):
    def add(name, count):
        texts = (f"{name}{n}" for n in range(count))
        breton.add("".join(conllu(x, f"1 {x} {x} X _ 0 root") for x in texts), f"{name}.conllu")

    def offered():
        with breton.store.reading() as session:
            return worth_learning(session, breton.corpus, {"ud": len(breton.ids), "gfl": 0})

    add("a", ENOUGH_SENTENCES - 1)
    assert offered() == {}
    add("b", 1)
    assert offered() == {"ud": ENOUGH_SENTENCES}
    with breton.changing() as (session, corpus):
        plan, done = {"layers": ["ud"]}, TrainingStatus.DONE
        session.add(Training(corpus_id=corpus.id, name="breton-1", plan=plan, status=done))
    assert offered() == {}
    add("c", ENOUGH_SENTENCES)
    assert offered() == {"ud": ENOUGH_SENTENCES}
