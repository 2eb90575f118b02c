import pytest

from tests.support.projects import anno
from tests.support.treebanks import read, violations

pytestmark = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


@pytest.fixture
def parsers(parser):
    return {"gfl": parser, "ud": parser}


def test_a_fudge_expression_is_settled_and_unmentioned_words_stay_out(project, parsers):
    vague = anno("the old boats leak badly", "(the old boats) > leak**")
    project.add(vague + anno("gulls beg", "gulls > beg**", id="s2"))
    first, second = project.export("gfl", parsers=parsers).split("---")[1:]
    assert "{the old} > boats" in first
    assert "badly" not in first.partition("% ANNO")[2]
    assert "w0.head w1.head w2.head" in first
    assert "completed" not in second.lower()
    assert project.exported.account().included()[-1] == "1 of them completed by the parser"


def test_blank_cells_are_filled_around_those_that_are_given(project, parsers):
    project.add(
        "# sent_id = 1\n# text = Seals bark\n"
        "1\tSeals\t_\t_\t_\t_\t_\t_\t_\t_\n2\tbark\t_\tNOUN\t_\t_\t0\troot\t_\t_\n"
    )
    exported = project.export("conllu", parsers=parsers)
    [item] = read(exported)
    assert [(row.upos, row.head) for row in item.annotations[0].value.words][1] == ("NOUN", 0)
    marked = next(line for line in exported.splitlines() if line.startswith("# ud_completed"))
    assert "w0.head" in marked
    assert "w1.upos" not in marked
    assert violations(exported) == set()
    assert "completed" not in project.export("conllu")
