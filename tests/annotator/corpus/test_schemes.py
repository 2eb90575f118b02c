import pytest

from annotator.corpus.schemes import define_scheme, remove_scheme, schemes_of
from parser_backend import InputError
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.schemes import Label, Scheme, read_scheme
from tests.support.projects import Project
from tests.support.spans import DEFINITENESS, LEXICAL, MOOD, VIS, entries_in, groups, said

SPANS, SENTENCES = "own-definiteness", "own-mood"


def define(project, text):
    with project.changing() as opened:
        return define_scheme(*opened, read_scheme(Source("s.toml", text.encode())))


@pytest.fixture
def labelled(project):
    project.add("A cat saw the seagull .", format="tokens")
    for text in (DEFINITENESS, MOOD):
        define(project, text)
    project.tab(SPANS).done("A cat = new\nthe seagull = known.mentioned")
    project.tab(SENTENCES).done("= glad")
    return project


def test_annotations_go_to_another_corpus_before_their_scheme_does(labelled):
    exported = labelled.export("jsonl")
    [(_, values)] = said(entries_in(exported)[1])
    assert values == {SPANS: groups("01 new", "34 known.mentioned"), SENTENCES: groups(" glad")}
    other = Project(labelled.store, labelled.parser, labelled.renderer, "other")
    other.add(exported)
    assert said(entries_in(other.export("jsonl"))[1]) == said(entries_in(exported)[1])
    with other.changing() as opened:
        assert schemes_of(*opened)["mood"] == Scheme("mood", (Label("glad"),), "sentences")
    assert define(other, MOOD) == "Saved Mood."


def test_a_scheme_that_is_switched_off_still_follows_the_tokens(labelled):
    with labelled.changing() as (_, corpus):
        corpus.layers = ["ud"]
    labelled.edit_tokens("retype", 4, 4, "sea gull")
    assert labelled.revisions(SPANS)[-1][2] == "A cat = new\nthe sea gull = known.mentioned"


def test_a_label_that_is_dropped_stays_in_annotations_as_an_error(labelled):
    assert "no longer has glad" in define(labelled, MOOD.replace("glad", "happy"))
    layer_state = labelled.tab(SENTENCES).layer_state
    assert (layer_state.start.text, layer_state.view.valid) == ("= glad", False)


def test_only_a_scheme_without_annotations_can_be_removed(labelled):
    define(labelled, MOOD.replace("mood", "spare"))
    with labelled.changing() as (session, corpus):
        remove_scheme(session, corpus, "spare")
        with pytest.raises(InputError, match="has annotations"):
            remove_scheme(session, corpus, "mood")
        assert list(schemes_of(session, corpus)) == ["definiteness", "mood"]
        assert "own-spare" not in corpus.layers


@pytest.mark.parametrize(("name", "text"), [("conllulex", LEXICAL), ("mwe", VIS)])
def test_a_split_word_is_exported_with_the_other_words_categories(project, name, text):
    project.add(text)
    project.edit_tokens("retype", 3, 3, "pl an")
    _, [item], _ = entries_in(exported := project.export(name, drafts=True))
    assert item.annotation("mwe").value == groups("15 VPC.full", "78 weak")
    assert "DISC" in exported


@pytest.mark.parametrize(
    ("name", "layer"), [("iob", "entities"), ("mwe", "mwe"), ("cupt", "mwe"), ("conllulex", "mwe")]
)
def test_an_exported_draft_is_imported_as_a_draft(project, name, layer):
    project.switch_on(layer)
    project.add("La Paz sleeps .", format="tokens")
    project.tab(layer).save("La Paz = LOC" if name == "iob" else "La_Paz sleeps .")
    other = Project(project.store, project.parser, project.renderer, "other")
    # Without ids, `iob` gets no comments, and so no mark.
    other.add(project.export(name, drafts=True, output=Output(add_ids=name == "iob")))
    assert [state for _, state, _ in other.revisions(layer)] == ["draft"]
