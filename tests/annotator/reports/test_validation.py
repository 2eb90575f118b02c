import pytest

from annotator.reports.builder import REPORTS, ReportBuilder
from annotator.reports.facts import ReportSettings
from annotator.store.conventions import conventions_of
from tests.support.releases import release
from tests.support.treebanks import FERRY, HARBOUR, changed

pytestmark = pytest.mark.parametrize("home", ["sqlite"], indirect=True)

FAULTY = HARBOUR.replace(
    FERRY.annotations[0].text, changed(FERRY, ("3", "lemma", "did"), ("1", "feats", "Definite=Def"))
)


def test_rejected_work_stays_done_and_is_listed_by_rule(project):
    project.add(FAULTY)
    assert project.export("conllu") == FAULTY
    with project.store.reading() as session:
        settings = ReportSettings("ud", conventions_of(session, project.corpus, "ud"))
        *_, (_, found) = ReportBuilder(project.store.home).make(
            session, project.corpus, REPORTS["validation"], settings
        )
    assert (found.checked, found.faulty) == (3, 1)
    [error], [warning] = found.errors.rows, found.warnings.rows
    assert (error.fact[2:], error.examples) == (("5", "aux-lemma"), (project.ids[0],))
    assert warning.fact.value == "pron-det-without-prontype"


@pytest.mark.parametrize(
    ("text", "verdict"), [(HARBOUR, "validator passes"), (FAULTY, r"1 error: \`aux-lemma\` (1).")]
)
def test_a_release_says_whether_it_passes(project, text, verdict):
    project.add(text)
    [remark] = [line for line in release(project)["README.md"].splitlines() if "levels" in line]
    assert verdict in remark
    assert ("rejects" in remark) == (text == FAULTY)
