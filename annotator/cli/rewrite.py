"""`annotator rewrite`"""

from collections.abc import Generator
from difflib import unified_diff
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import click

from annotator.cli.options import search_options, seconds_option
from annotator.cli.terminal import progress_bar, tell, with_confirmation, yes_option
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from annotator.corpus.search.request import Search
    from annotator.store.engine import Store
    from annotator.store.people import Person
    from annotator.store.tables import Corpus

T = TypeVar("T")


@click.command()
@click.argument("name", metavar="CORPUS")
@click.argument("rule", required=False)
@click.option("--apply", "at_once", is_flag=True, help="Make the changes, and not only show them.")
@click.option("--undo", "undone", type=int, metavar="NUMBER", help="Undo this rewrite.")
@click.option("--list", "listing", is_flag=True, help="List the corpus's rewrites.")
@click.option("--as", "user", metavar="NAME", help="The account to act as, if there are accounts.")
@yes_option
@search_options("rule")
@seconds_option(600)
def rewrite(
    name: str,
    search: "Search | None",
    at_once: bool,
    undone: int | None,
    listing: bool,
    user: str | None,
    yes: bool,
    seconds: float,
) -> None:
    """Change finished annotations wherever a pattern matches.

    RULE is a pattern with commands: 'pattern { e: V -[dobj]-> O } commands { e.label = obj }'.
    Without --apply, the changes are only shown.
    """
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.rewrites.plan import preview

    if [search is not None, undone is not None, listing].count(True) != 1:
        raise click.UsageError("give one of RULE, --undo and --list")
    with open_store() as store:
        with store.reading() as session:
            corpus = require_corpus(session, name)
        if listing:
            _list(store, corpus)
        elif undone is not None:
            _undo(store, corpus, undone, _person(store, corpus, user), yes)
        elif search is not None:
            person = _person(store, corpus, user)
            id_ = _finish("Searching", preview(store, corpus, search, person, seconds))
            _carry_out(store, corpus, id_, person, at_once=at_once, yes=yes)


def _undo(store: "Store", corpus: "Corpus", id_: int, person: "Person", yes: bool) -> None:
    from annotator.corpus.rewrites.writer import undo

    work = partial(undo, store, corpus.id, id_, person)
    others = with_confirmation(lambda confirmed: _finish("Undoing", work(confirmed)), yes)
    for each in (id_, *others):
        tell(f"Rewrite {each}: {_report(store, corpus, each, only_blocked=True)}.")


def _carry_out(
    store: "Store", corpus: "Corpus", id_: int, person: "Person", *, at_once: bool, yes: bool
) -> None:
    from annotator.corpus.rewrites.plan import (
        discard,
        find_rewrite,
        summary_of,
    )
    from annotator.corpus.rewrites.writer import apply

    with store.reading() as session:
        has_changes = summary_of(session, find_rewrite(session, corpus.id, id_)).going
    try:
        if at_once and has_changes:
            work = partial(apply, store, corpus.id, id_, person)
            with_confirmation(lambda confirmed: _finish("Rewriting", work(confirmed)), yes)
            account = _report(store, corpus, id_, only_blocked=True)
            tell(f"Made {account}. `--undo {id_}` takes them back.")
            return
        account = _report(store, corpus, id_, only_blocked=False)
    finally:
        with store.writing() as session:
            found = find_rewrite(session, corpus.id, id_)
            if found.applied_at is None:
                discard(session, found)
    hint = (
        "Nothing is changed without `--apply`" if has_changes else "Only finished work is rewritten"
    )
    tell(f"Found {account}. {hint}.")


def _report(store: "Store", corpus: "Corpus", id_: int, *, only_blocked: bool) -> str:
    """Print the changes as diffs, with their obstacles, and return a summary."""
    from annotator.corpus.rewrites.plan import changes_of, find_rewrite, shown, summary_of

    with store.reading() as session:
        found = find_rewrite(session, corpus.id, id_)
        changes = session.scalars(changes_of(found, only_blocked=only_blocked)).all()
        for change, key, _, _, step in shown(session, store.home, found, changes):
            if change.obstacle:
                tell(f"{key}: {'kept' if change.revision_id else 'skipped'}: {change.obstacle}")
            elif step:
                lines = unified_diff(step.before.split("\n"), step.after.split("\n"), n=0)
                click.echo("\n".join([f"# {key}", *(n for n in list(lines)[2:] if n[0] != "@")]))
                for warning in step.warnings:
                    tell(f"{key}: warning: {warning}")
        return str(summary_of(session, found))


def _list(store: "Store", corpus: "Corpus") -> None:
    from annotator.corpus.rewrites.plan import rewrites_of, summary_of

    with store.reading() as session:
        for found in session.scalars(rewrites_of(corpus.id)).all():
            account = summary_of(session, found)
            cells = (found.id, account.state, found.author.name, account)
            click.echo("\t".join([*map(str, cells), " ".join(found.rule.split())]))


def _person(store: "Store", corpus: "Corpus", user: str | None) -> "Person":
    from annotator.store.accounts import Role
    from annotator.store.people import DESKTOP, has_accounts, person_of
    from annotator.team.accounts import require_account

    with store.reading() as session:
        if user is None and has_accounts(session):
            raise InputError("this install has accounts: say whose rewrite it is with `--as NAME`")
        person = DESKTOP if user is None else person_of(session, require_account(session, user))
    if not person.holds(Role.REVIEWER, corpus.id):
        raise InputError(f"`{user}` is not a reviewer or a manager of `{corpus.name}`")
    return person


def _finish(doing: str, work: Generator[float, None, T]) -> T:
    with progress_bar() as show:
        while True:
            try:
                show(doing, next(work))
            except StopIteration as end:
                result: T = end.value
                return result
