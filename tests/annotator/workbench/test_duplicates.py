from tests.support.projects import Project, everything_in

LINES = "Thanks a lot\nThanks a bunch\nThanks a lot\nThanks a lot\n"


def test_an_identical_sentence_is_offered_the_finished_annotation(project):
    project.add(LINES, format="tokens", parse=True)
    project.tab("gfl", 0).save("[Thanks a lot]")
    assert project.open(2).states["gfl"].duplicate is None
    project.tab("gfl", 0).done("[Thanks a lot]")
    before = everything_in(project.store)
    states = project.open(2).states
    assert (states["gfl"].start.text, states["gfl"].duplicate.number) == ("[Thanks a lot]", 1)
    assert (states["gfl"].stage, states["ud"].duplicate) == ("predicted", None)
    assert project.open(1).states["gfl"].duplicate is None
    assert everything_in(project.store) == before
    project.tab("gfl", 2).done()
    assert project.revisions("gfl", 2)[-1] == ("me", "done", "[Thanks a lot]")


def test_ones_own_work_comes_first_and_the_latest_twin_wins(project):
    project.add(LINES, format="tokens")
    project.tab("gfl", 2).done("a > lot")
    project.tab("gfl", 0).done("lot > Thanks")
    assert [project.open(n).states["gfl"].start.text for n in (2, 3)] == ["a > lot", "lot > Thanks"]


def test_other_tokens_or_another_corpus_make_no_twin(project, store, parser, renderer):
    other = Project(store, parser, renderer, "other")
    for each in (project, other):
        each.add(LINES, format="tokens")
    project.tab("gfl", 0).done("a > lot")
    project.edit_tokens("join", 1, 2, number=2)
    assert project.open(2).states["gfl"].duplicate is None
    assert other.open(0).states["gfl"].duplicate is None
