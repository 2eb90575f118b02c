from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from sqlalchemy import update

from annotator.store.accounts import Invitation, LoginAttempt, Role
from annotator.store.tables import now
from annotator.team import accounts, logins
from parser_backend import InputError
from tests.support.projects import anno, everything_in
from tests.support.teams import CHEAP_HASH, PASSWORD, enrol, person


def attempt(project, name="ana", password=PASSWORD, address="192.0.2.1"):
    try:
        return logins.authenticate(project.store, name, password, address).name
    except InputError as error:
        return str(error)


def test_the_first_account_takes_over_the_work_so_far(project):
    project.add("old boats", format="tokens")
    project.tab().done("old > boats")
    with project.store.writing() as session:
        assert accounts.create_account(session, " Ana  Lee", CHEAP_HASH).administrator
        assert not accounts.create_account(session, "me", CHEAP_HASH).administrator
    assert project.revisions() == [("Ana Lee", "done", "old > boats")]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ÄNNE", "already an account"),
        ("A\u0308nne", "already an account"),
        ("Final", "source of exports"),
        ("  ", "1 to 60"),
        ("a\u202eb", "printable"),
    ],
)
def test_a_name_that_could_be_mistaken_is_refused(project, name, message):
    enrol(project, "Änne")
    with pytest.raises(InputError, match=message), project.store.writing() as session:
        accounts.create_account(session, name, None)


def test_an_imported_author_cannot_log_in_and_is_not_their_namesake(project):
    project.add(anno("old boats", "old > boats"), name="ana")
    enrol(project, "ben")
    assert attempt(project) == "the name or the password is wrong"
    tab = project.tab(by=enrol(project, "ana", "annotator"))
    assert ([rival.author for rival in tab.layer_state.rivals], tab.layer_state.seen_id) == (
        ["ana (imported)"],
        None,
    )


def test_guessing_is_throttled_for_a_while_even_all_at_once(project):
    enrol(project, "ana")
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda n: attempt(project, password=f"guess {n}"), range(12)))
    assert answers.count("the name or the password is wrong") == 5
    assert attempt(project, "ANA") == "too many wrong tries: wait 10 minutes"
    assert attempt(project, address="192.0.2.2") == "ana"
    with project.store.writing() as session:
        session.execute(update(LoginAttempt).values(made_at=now() - timedelta(minutes=11)))
    assert attempt(project) == "ana"


def test_guessing_from_many_addresses_is_throttled_too(project):
    enrol(project, "ana")
    for n in range(logins.TRIES_AT_A_NAME):
        attempt(project, password="guess", address=f"192.0.2.{n}")
    assert "too many" in attempt(project, address="198.51.100.1")


def test_no_secret_is_stored_as_it_is(project):
    with project.changing() as (session, corpus):
        account = accounts.create_account(session, "ana", accounts.hashed(PASSWORD))
        token = logins.issue_token(session, account, "script")
        link = logins.invite(session, corpus, Role.VIEWER)
    stored = str(everything_in(project.store))
    assert [secret in stored for secret in (PASSWORD, token, link, "scrypt:")] == [0, 0, 0, 1]


def test_deactivation_keeps_the_work_and_shuts_every_door(project):
    project.add("old boats", format="tokens")
    project.tab(by=enrol(project, "ana", "annotator")).done("old > boats")
    with project.store.writing() as session:
        account = accounts.require_account(session, "ana")
        token = logins.issue_token(session, account, "script")
        login = logins.begin_login(session, account)
        assert logins.account_with_token(session, token) is account
        accounts.set_active(session, account, False)
        assert logins.account_with_token(session, token) is None
        assert logins.account_with_login(session, login) is None
    assert "deactivated" in attempt(project)
    assert project.revisions() == [("ana", "done", "old > boats")]


@pytest.mark.parametrize("change", [accounts.set_active, accounts.set_administrator])
def test_the_last_administrator_stays(project, change):
    enrol(project, "ana")
    with pytest.raises(InputError, match="only administrator"), project.store.writing() as session:
        change(session, accounts.require_account(session, "root"), False)


def test_a_link_has_places_and_an_end_and_lowers_no_role(project):
    enrol(project, "ana", "reviewer")
    enrol(project, "ben")
    with project.changing() as (session, corpus):
        secret, late = (logins.invite(session, corpus, Role.ANNOTATOR) for _ in range(2))
        for name in ("ana", "ben"):
            link = logins.find_invitation(session, secret)
            logins.admit(session, link, accounts.require_account(session, name))
        assert logins.find_invitation(session, secret) is None
        assert logins.find_invitation(session, late)
        session.execute(update(Invitation).values(expires_at=now()))
        assert logins.find_invitation(session, late) is None
    roles = [person(project, name).role_in(project.corpus.id) for name in ("ana", "ben")]
    assert roles == ["reviewer", "annotator"]
