import re

import pytest

from annotator.store.tables import Revision, StoredSentence
from annotator.workbench.history import history_of, inspect_revision
from annotator.workbench.visibility import Visibility
from parser_backend import InputError
from tests.support.projects import anno, everything_in
from tests.support.treebanks import HARBOUR, read, violations

EDITS = [
    ("retype", 2, 2, "mus sels"),
    ("retype", 2, 2, "oysters"),
    ("retype", 2, 2, "razor clams"),
    ("join", 3, 4, ""),
    ("range", 3, 4, ""),
    ("words", 5, 5, "so up"),
    ("split-sentence", 3, 3, ""),
    ("join-sentence", 0, 0, ""),
]


@pytest.mark.parametrize("edit", EDITS)
def test_every_layer_follows_and_the_export_stays_valid(project, edit):
    project.add(HARBOUR, parse=True)
    for number in range(3):
        project.tab("gfl", number).done()
    project.edit_tokens(*edit, number=1)
    assert violations(project.export("conllu")) == set()
    assert project.exported.account().sentences == len(project.ids)
    for number in range(len(project.ids)):
        opened = project.open(number)
        assert (opened.number, opened.total) == (number + 1, len(project.ids))
        assert {
            (layer_state.stage, layer_state.view.valid) for layer_state in opened.states.values()
        } == {("done", True)}


def test_text_heads_and_enhanced_edges_follow_a_split(project):
    project.add(HARBOUR)
    project.edit_tokens("retype", 0, text="Ms Ines", number=1)
    [_, item, _] = read(project.export("conllu"))
    assert item.sentence.words[:3] == ("Ms", "Ines", "ordered")
    assert item.sentence.text == "Ms Ines ordered mussels and Tom soup."
    assert (
        item.annotation("ud").value.words[3].head,
        item.annotation("ud").value.words[6].deps,
    ) == (3, "6.1:obj")
    assert project.open(1).flagged
    assert project.open(1).states["ud"].choices


def test_a_correction_still_supersedes_and_a_draft_is_still_a_draft(project):
    project.add(anno("old boat s leak", "old > leak"), "first.anno")
    project.tab().done("old > boat")
    project.tab().save("boat > leak // to check")
    project.edit_tokens("join", 1, 2)
    layer_state = project.open().states["gfl"]
    assert (layer_state.stage, layer_state.start.state, layer_state.start.text) == (
        "done",
        "draft",
        "boats > leak // to check",
    )
    assert "old > boats" in project.export("gfl")


def test_splitting_a_token_mends_a_draft_that_named_its_pieces(project):
    project.add(anno("he's late", "he > 's < late"))
    project.edit_tokens("retype", 0, text="he 's")
    assert project.open().states["gfl"].view.valid


def test_what_is_still_the_parsers_stays_provisional(project):
    project.add("The goat ate my map", format="tokens", parse=True)
    project.tab().save(accepted=["w3.head"])
    project.edit_tokens("join", 0, 1)
    assert sorted(project.open().states["gfl"].view.provisional) == [
        "w0.head",
        "w1.head",
        "w3.head",
    ]


def test_joining_with_an_unfinished_sentence_is_not_finished(project):
    project.add("Boats leak.\nGulls beg.\n", format="lines", parse=True)
    project.tab().done("Boats > leak**")
    project.edit_tokens("join-sentence")
    layer_state = project.open().states["gfl"]
    assert layer_state.stage == "draft"
    assert "Gulls > beg**" in layer_state.start.text


def test_history_keeps_its_own_tokens_and_that_of_a_joined_sentence(project):
    project.add(anno("a b", "a > b") + anno("c d", "c > d", "s2"))
    project.edit_tokens("join-sentence")
    with project.store.reading() as session:
        events = history_of(
            session, session.get_one(StoredSentence, project.ids[0]), "gfl", Visibility(None)
        )
        seen = [
            inspect_revision(
                session, project.renderer, session.get(Revision, e.id), Visibility(None)
            )
            for e in events
        ]
    assert [("".join(revision.words), revision.restorable) for revision in seen] == [
        ("abcd", True),
        ("cd", False),
        ("ab", False),
    ]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("retype", 0, 0, " "), "cannot be empty"),
        (("retype", 9, 9, "x"), "no token 10"),
        (("join", 1, 1), "two or more"),
        (("split-sentence", 0), "already starts"),
        (("join-sentence",), "last sentence"),
    ],
)
def test_a_senseless_edit_is_refused_and_changes_nothing(project, edit, cause):
    project.add(anno("a b", "a > b"))
    before = everything_in(project.store)
    with pytest.raises(InputError, match=cause):
        project.edit_tokens(*edit)
    assert everything_in(project.store) == before


def test_glosses_follow_a_join_and_a_split_in_misc_and_in_the_metadata(project):
    project.add(
        "# gloss = house PL burn\n"
        "1\tev\t_\t_\t_\t_\t3\tnsubj\t_\tGloss=house|Translit=EV\n"
        "2\tler\t_\t_\t_\t_\t1\tdep\t_\tGloss=PL|Translit=LER\n"
        "3\tyanar\t_\t_\t_\t_\t0\troot\t_\tGloss=burn\n"
        "4\t!\t_\t_\t_\t_\t3\tpunct\t_\t_\n"
    )

    def glosses():
        return re.findall(r"(?:gloss = |Gloss=|Translit=)([^|\n]+)", project.export("conllu"))

    project.edit_tokens("join", 0, 1)
    assert glosses() == ["house-PL burn", "house-PL", "EVLER", "burn"]
    project.edit_tokens("retype", 0, text="ev ler")
    assert glosses() == ["house PL burn", "house", "EVLER", "PL", "burn"]
    project.edit_tokens("split-sentence", 2)
    assert glosses() == ["house PL", "house", "EVLER", "PL", "burn", "burn"]
    project.edit_tokens("join-sentence")
    assert glosses()[0] == "house PL burn"
