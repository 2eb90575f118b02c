"""`annotator lexicon`"""

import sys
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

import click

from annotator.cli.files import InputFiles, write_text
from annotator.cli.options import output_path
from annotator.cli.terminal import progress_bar, tell, with_confirmation, yes_option
from annotator.corpus.lexicons.registry import (
    describe_size,
    installed_lexicons,
    lexicons_of,
    uninstall,
)
from annotator.home import Home
from annotator.plurals import count_of
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.base import EVOKER, Entry, Lexicon
from parser_backend.lexicons.framenet import neighbours
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from annotator.corpus.lexicons.install import InstallOutcome, Steps

WIDTH = 100
SUGGESTIONS = 8


@click.group()
def lexicon() -> None:
    """Install PropBank and FrameNet, and add the project's own frames and rolesets."""


@lexicon.command()
@click.argument("source")
@click.option("--encoding", help="Of a TOML file, such as cp1252. By default it is detected.")
@yes_option
def add(source: str, encoding: str | None, yes: bool) -> None:
    """Install a release, or add the entries in a TOML file.

    SOURCE is `propbank` or `framenet`, to download the public release; a zip, a folder or a URL
    that holds one; or a .toml file. A release replaces the one before it, and leaves the project's
    own entries as they are.
    """
    from annotator.cli.database import open_store
    from annotator.corpus.lexicons.install import (
        add_from_url,
        add_own_entries,
        add_release,
        public_url,
    )
    from parser_backend.lexicons.additions import is_toml
    from parser_backend.lexicons.documents import documents_at, is_url

    home = Home.from_environment()
    if source.lower() in KINDS:
        source = public_url(source.lower())
        tell(f"Downloading {source}")
        outcome = _follow(add_from_url(home, source))
    elif is_url(source):
        outcome = _follow(add_from_url(home, source))
    elif is_toml(source):
        with InputFiles(encoding=encoding).open(source) as file, open_store() as store:
            outcome = with_confirmation(partial(add_own_entries, store, home, file), yes)
    else:
        outcome = _follow(add_release(home, source, documents_at(source)))
    tell("\n  ".join([outcome.headline, *outcome.remarks]))
    sys.exit(outcome.failed)


@lexicon.command("list")
def list_() -> None:
    """Say what is installed, and how much the project has added."""
    from annotator.cli.database import open_session
    from annotator.corpus.lexicons.own_entries import own_entries

    releases = installed_lexicons(Home.from_environment())
    with open_session() as session:
        for name, kind in KINDS.items():
            release, own = releases.get(name), len(own_entries(session, name))
            state = (
                f"{describe_size(release)} from {release.source}" if release else "not installed"
            )
            added = f"; {count_of(own, kind.noun)} of the project's own" if own else ""
            click.echo(f"{name}\t{state}{added}")


@lexicon.command()
@click.argument("name")
def show(name: str) -> None:
    """Print a frame or a roleset, such as Giving or give-up-07."""
    from annotator.cli.database import open_session

    with open_session() as session:
        lexicons = lexicons_of(session, Home.from_environment())
    for known in lexicons.values():
        if entry := known.find(name):
            return write_text((f"{line}\n" for line in _article(entry, known)), None)
    raise InputError(f"there is no entry `{name}`{_advice(name, lexicons)}")


@lexicon.command()
@click.argument("kind", metavar="LEXICON", type=click.Choice(list(KINDS), case_sensitive=False))
@click.argument("entry", required=False)
@yes_option
def remove(kind: str, entry: str | None, yes: bool) -> None:
    """Remove an installed release or, given ENTRY, one of the project's own entries."""
    from annotator.cli.database import open_session
    from annotator.corpus.lexicons.own_entries import remove_entry
    from annotator.corpus.lexicons.usage import check_removal

    def check(confirmed: bool) -> None:
        if entry and not confirmed:
            with open_session() as session:
                check_removal(session, Home.from_environment(), kind, entry)

    if entry is None:
        uninstall(Home.from_environment(), kind)
        return tell(f"Removed {KINDS[kind].title}. The project's own entries stay.")
    with_confirmation(check, yes)
    with open_session(writes=True) as session:
        remove_entry(session, kind, entry)
    return tell(f"Removed the project's {entry}.")


@lexicon.command()
@output_path
def export(output: Path | None) -> None:
    """Write the project's own entries, as the TOML that `add` reads."""
    from annotator.cli.database import open_session
    from annotator.corpus.lexicons.own_entries import own_entries
    from parser_backend.lexicons.additions import write_additions

    with open_session() as session:
        additions = [own.addition for own in own_entries(session)]
    if not additions:
        raise InputError("the project has no entries of its own")
    write_text([write_additions(additions)], output)


def _follow(steps: "Steps") -> "InstallOutcome":
    """Runs the steps, with a progress bar if a person is watching."""
    from annotator.corpus.lexicons.install import InstallOutcome

    with progress_bar() as show:
        while not isinstance(step := next(steps), InstallOutcome):
            show(step.doing, step.share)
    return step


def _article(entry: Entry, lexicon: Lexicon) -> Iterator[str]:
    yield entry.name
    yield fill(entry.gloss, WIDTH)
    yield ""
    for role in entry.roles:
        notes: list[str] = [role.standing] if role.standing != "core" else []
        notes += [f"requires {name}" for name in role.requires]
        notes += [f"excludes {name}" for name in role.excludes]
        yield _item(role.name + f" ({', '.join(notes)})" * bool(notes), role.description)
    yield ""
    yield from (_item("Core set", ", ".join(members)) for members in entry.core_sets)
    if words := entry.units or entry.lemmas:
        yield _item("Evoked by", ", ".join(words))
    for wording, names in neighbours(entry.name, lexicon.relations_of(entry.name)).items():
        yield _item(wording, ", ".join(names))
    for example in lexicon.examples(entry.name):
        marked = (
            f"*{text}*" if role == EVOKER else f"[{text} {role}]" if role else text
            for text, role in example.stretches
        )
        yield _item("Example", " ".join(marked))
        yield from (f"    {line}" for line in example.notation.splitlines())


def _item(term: str, text: str) -> str:
    return fill(f"{term}: {text}", WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _advice(name: str, lexicons: Mapping[str, Lexicon]) -> str:
    similar = [entry.name for known in lexicons.values() for entry in known.search(name)]
    if similar:
        return f": try {', '.join(similar[:SUGGESTIONS])}"
    absent = [kind for kind in KINDS if kind not in lexicons or not lexicons[kind].complete]
    return "".join(f"; `annotator lexicon add {k}` installs {KINDS[k].title}" for k in absent)
