from contextlib import closing

import pytest
from sqlalchemy import delete, func, select, text

from annotator.store.engine import Store
from annotator.store.fulltext import LEMMAS, WORDS, rows_with
from annotator.store.tables import Document, Tokenisation

TEXTS = [
    "我 爱 北京大学 。",
    "so 👍🏽 good :)",
    "It 's a \\ \" mess",
    "ÉCOLE AND Straße",
    "x" * 5000,
]


def found(store, *choices, index=WORDS):
    with store.reading() as session:
        ids = rows_with(index, choices)
        if index is LEMMAS:
            return len(session.scalars(ids).all())
        return sorted(session.scalars(select(Tokenisation.text).where(Tokenisation.id.in_(ids))))


def test_every_kind_of_token_is_indexed(project, store):
    project.add("\n".join(TEXTS), format="tokens")
    asked = [
        ["北京", "。"],
        ["👍", ":)"],
        ["'s", "\\", '"'],
        ["école", "and", "STRASSE"],
        ["x" * 5000],
    ]
    for words, expected in zip(asked, TEXTS, strict=True):
        assert [found(store, word) for word in words] == [[expected]] * len(words)
    assert found(store, "good mess") == found(store, "goo") == found(store, "*") == []
    assert found(store, "good", "mess") == sorted(TEXTS[1:3])


def test_the_index_follows_retokenising(project, store):
    project.add("gonna go", format="tokens")
    assert found(store, "gon") == []
    project.edit_tokens("retype", text="gon na")
    assert len(found(store, "gon")) == 1


def test_lemmas_are_indexed_as_they_are_saved(project, store):
    project.add("went", format="tokens")
    tab = project.tab("ud")
    tab.save("1\twent\twend\tVERB\t_\t_\t0\troot\t_\t_")
    tab.save("1\twent\tgo\tVERB\t_\t_\t0\troot\t_\t_")
    assert [found(store, word, index=LEMMAS) for word in ("go", "wend", "VERB")] == [1, 1, 0]


def test_what_is_deleted_leaves_the_index(project, store):
    project.add("secret words", format="tokens")
    with store.writing() as session:
        session.execute(delete(Document))
        assert session.scalar(select(func.count()).select_from(WORDS)) == 0


@pytest.mark.parametrize("choices", [[], [" "], ["word", ""]])
def test_a_choice_without_atoms_rules_nothing_out(choices):
    assert rows_with(WORDS, choices) is None


def test_what_a_migration_left_in_the_backlog_is_indexed_on_opening(project, store, home):
    project.add("older words", format="tokens")
    with store.engine.begin() as connection:
        connection.execute(text("DELETE FROM fulltext_words"))
        connection.execute(text("INSERT INTO fulltext_words_backlog SELECT id FROM tokenisations"))
    with closing(Store(home)) as reopened:
        assert found(reopened, "older") == ["older words"]
