from annotator.corpus.lexicons.usage import usages_of
from annotator.store.tables import Corpus


def amr(id_, concept):
    return f"# ::id {id_}\n# ::snt Kim tied ferries\n(t / {concept}~e.1 :ARG1 (f / ferry~e.2))\n\n"


def found(project, name, most=10, kind="propbank"):
    with project.store.reading() as session:
        usages = usages_of(session, kind, name, most)
        return [(usage.sentence.key, usage.layer, usage.stage, usage.stretches) for usage in usages]


def test_a_sentence_is_found_by_its_node_and_not_by_its_text(project):
    quoted = amr("quoted", "say-01").replace("(f / ferry~e.2)", '"tie-01"')
    project.add(amr("longer", "untie-01") + quoted + amr("meant", "tie-01"))
    stretches = (("Kim", ""), ("tied", "*"), ("ferries", "ARG1"))
    assert found(project, "tie-01") == [("meant", "amr", "done", stretches)]
    assert [found(project, name) for name in ("%", "tie-0_", "(", "\0", "")] == [[]] * 5


def test_only_what_a_sentence_says_now_counts_and_finished_work_comes_first(project):
    project.add("# ::id draft\n# ::snt Kim tied it\n(t / tie-01 :ARG0 (t / it))\n\n")
    project.add(amr("corrected", "tie-01") + amr("done", "tie-01"), "more")
    project.tab("amr", 0).save("(t / tie-01)")
    project.tab("amr", 1).done("(t / tie-up-07)")
    assert [(key, stage) for key, _, stage, _ in found(project, "tie-01")] == [
        ("done", "done"),
        ("draft", "draft"),
    ]
    assert len(found(project, "tie-01", most=1)) == 1
    assert found(project, "tie-up-07")[0][0] == "corrected"


def test_frames_and_rolesets_are_found_in_the_frames_layers_own_spelling(project):
    project.add("Kim took the ferry today", format="tokens")
    with project.store.writing() as session:
        session.get_one(Corpus, project.corpus.id).layers = ["frames"]
    project.tab("frames").done("took = take.LV\ntook = Ride_vehicle\n  Time: today\n")
    assert [layer for _, layer, _, _ in found(project, "take-lv")] == ["frames"]
    [(*_, stretches)] = found(project, "Ride_vehicle", kind="framenet")
    assert stretches == (("Kim", ""), ("took", "*"), ("the ferry", ""), ("today", "Time"))
    assert found(project, "Time", kind="framenet") == []
