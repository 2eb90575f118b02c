"""Asking at a terminal before a change that touches finished work."""

import sys
from collections.abc import Callable
from typing import TypeVar

import click

T = TypeVar("T")

yes_option = click.option("--yes", "-y", is_flag=True, help="Do not ask first.")


def with_confirmation(change: Callable[[bool], T], yes: bool) -> T:
    """Run `change(confirmed)`, and run it again if it asks a question and the user agrees.

    It must open its own transaction, so that none is held while the user thinks.
    """
    from annotator.store.confirmation import UnconfirmedError

    try:
        return change(yes)
    except UnconfirmedError as question:
        if not sys.stdin.isatty():
            raise click.ClickException(f"{question} Add --yes to go on.") from question
        click.confirm(f"{question} Go on?", abort=True, err=True)
    return change(True)
