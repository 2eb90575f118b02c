import pytest

from annotator.store.sentences import unpack_sentence
from annotator.store.tables import StoredSentence
from annotator.workbench.glosses import GlossEdit, edit_glosses
from parser_backend.glosses import only_glosses, with_misc_cells
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.support.interlinear import HERONS

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


def gloss(project, words, stale=False):
    with project.store.writing() as session:
        row = session.get_one(StoredSentence, project.ids[1])
        edit_glosses(session, row, GlossEdit(row.tokenisation_id - stale, words))


def cells(project):
    with project.store.reading() as session:
        return unpack_sentence(session.get_one(StoredSentence, project.ids[1])).get("MISC")


def test_a_corrected_gloss_is_exported_with_the_tree(project):
    project.add(HERONS["toolbox"])
    gloss(project, {0: {"Gloss": "oh  | yes", "MGloss": ""}})
    assert cells(project)["1 Eʔe"] == r"Gloss=oh \p yes|MSeg=eʔe|POS=intj"
    rows = ["Eʔe INTJ 3 discourse", ", PUNCT 1 punct", "malumé VERB 0 root", ". PUNCT 3 punct"]
    tree = [
        "{} {} _ {} _ _ {} {} _ {}".format(n, *row.split(), "SpaceAfter=No" if n % 2 else "_")
        for n, row in enumerate(rows, 1)
    ]
    project.tab("ud", 1).done("\n".join(tree))
    misc = "MSeg=ma-lumé|MGloss=PST-fly.away|POS=pfx-v|SpaceAfter=No"
    assert f"3\tmalumé\t_\tVERB\t_\t_\t0\troot\t_\t{misc}" in project.export("conllu").splitlines()


@on_sqlite
def test_an_edit_for_other_tokens_is_refused(project):
    project.add(HERONS["toolbox"])
    before = cells(project)
    for words, stale in (({0: {"Gloss": "x"}}, True), ({0: {"Gloss": "x"}, 4: {}}, False)):
        with pytest.raises(InputError, match=r"reload|no word 5"):
            gloss(project, words, stale)
    assert cells(project) == before


@on_sqlite
def test_a_newer_file_is_fitted_to_the_corrected_tokens(project):
    project.add(HERONS["toolbox"])
    project.edit_tokens("retype", 0, 0, "Ŋaru ti")
    project.add(HERONS["toolbox"].replace("see  fish", "see  carp"), kind="update")
    found = project.open().sentence.get("MISC")
    assert (found["2 ti"], found["4 sika"]) == (
        "POS=sfx|MSeg=ti|MGloss=PL",
        "MSeg=sika|MGloss=carp|POS=n",
    )


def test_those_who_work_blind_see_glosses_and_nothing_else_of_misc():
    sentence = with_misc_cells(Sentence.from_forms(["a", "b"]), ["Gloss=x|Entity=(e1)", "NE=B"])
    assert [field.value for field in only_glosses(sentence)] == [{"1 a": "Gloss=x"}]
