from contextlib import closing

import pytest

from annotator.corpus.lexicons.own_entries import own_entries, put_entries, remove_entry, save_entry
from annotator.corpus.lexicons.registry import install, installed_lexicons, lexicons_of, uninstall
from annotator.store.engine import Store
from parser_backend.problem import InputError
from tests.support.lexicons import FRAMENET, OWN, additions_in, lexicon_of


def current(store, home):
    with store.reading() as session:
        return lexicons_of(session, home)


def put(store, text):
    with store.writing() as session:
        return put_entries(session, additions_in(text))


def test_own_entries_need_no_release_and_outlast_one(store, home):
    def state():
        framenet = current(store, home)["framenet"]
        return framenet.complete, framenet.entries["Securing_a_boat"].units

    assert current(store, home) == {}
    put(store, OWN)
    assert state() == (False, ("berth.v",))
    for _ in range(2):
        install(home, lexicon_of(FRAMENET))
        assert state() == (True, ("tie up.v", "line [rope].n", "berth.v"))
    uninstall(home, "framenet")
    assert state() == (False, ("berth.v",))


def test_the_lexicons_are_kept_until_anyone_changes_them(store, home):
    put(store, OWN)
    assert current(store, home) is current(store, home)
    with closing(Store(home)) as other:
        assert put(other, OWN.replace("pull a boat", "haul")) == ["tow-02"]
        assert current(store, home)["propbank"].entries["tow-02"].gloss == "haul"
        with other.writing() as session:
            remove_entry(session, "propbank", "tow.02")
    assert list(current(store, home)) == ["framenet"]


def test_a_save_overwrites_only_what_it_started_from(store):
    first, second = additions_in('[frames.A]\ndefinition = "first"\n[frames.B]')
    with store.writing() as session:
        save_entry(session, first)
        [(opened, _)] = own_entries(session)
        save_entry(session, first._replace(parents=("C",)), opened)
        save_entry(session, second)
        before = own_entries(session)
    for replacing, message in [
        (opened, "changed or removed after you opened it"),
        (None, "already has its own `A`"),
        (before[1].id, "already has its own `A`"),
    ]:
        with pytest.raises(InputError, match=message), store.writing() as session:
            save_entry(session, first, replacing)
    with store.reading() as session:
        assert own_entries(session) == before


@pytest.mark.parametrize("home", ["sqlite"], indirect=True)
def test_a_damaged_release_counts_as_absent(home):
    install(home, lexicon_of(FRAMENET))
    packed = home.file("framenet.lexicon")
    packed.write_bytes(packed.read_bytes()[:-20])
    assert installed_lexicons(home) == {}
