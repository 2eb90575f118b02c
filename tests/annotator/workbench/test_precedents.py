from annotator.workbench.precedents import precedents
from parser_backend import get_layer

TEACHER = "(p / person :ARG0-of (t / teach-01))"
SEMBANK = f"""# ::snt Teachers !
{TEACHER}

# ::snt The teachers sleep .
(s / sleep-01 :ARG0 {TEACHER})

# ::snt Some teachers sing .
(s / sing-01 :ARG0 (t / teacher))

# ::snt The schoolteachers .
(s / schoolteacher)
"""


def found(project, word):
    with project.store.reading() as session:
        return precedents(session, project.corpus, get_layer("amr"), word)


def test_the_commonest_fragment_of_the_very_word_comes_first(project):
    project.add(SEMBANK)
    assert [(p.fragment, p.uses, p.text) for p in found(project, "TEACHERS")] == [
        (TEACHER, 2, "The teachers sleep ."),
        ("(t / teacher)", 1, "Some teachers sing ."),
    ]
    assert found(project, "%") == []


def test_only_final_work_is_a_precedent(project):
    project.add(SEMBANK)
    project.tab("amr", 3).save("(s / school~e.1)")
    assert [p.fragment for p in found(project, "schoolteachers")] == ["(s / schoolteacher)"]
    project.tab("amr", 3).done("(s / school~e.1)")
    assert [p.fragment for p in found(project, "schoolteachers")] == ["(s / school)"]
