"""The form for the project's own entries, and their export."""

import re
from dataclasses import dataclass, field
from typing import get_args

from flask import Blueprint, Response, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from annotator.corpus.lexicons.own_entries import own_entries, own_entry, remove_entry, save_entry
from annotator.corpus.lexicons.registry import installed_lexicons
from annotator.corpus.lexicons.usage import check_entries, check_removal
from annotator.web.access import Who, needs
from annotator.web.pages.lexicon.browsing import KIND
from annotator.web.requests import is_confirmed, receive, send
from annotator.web.services import LARGEST_ID, services
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import Addition, checked, from_table, write_additions
from parser_backend.lexicons.base import Entry, Standing
from parser_backend.problem import InputError

blueprint = Blueprint("editing", __name__)


@dataclass(frozen=True)
class RoleRow:
    name: str
    definition: str = ""
    standing: Standing = "core"
    requires: str = ""
    excludes: str = ""


@dataclass(frozen=True)
class Form:
    """The form as typed. `replacing` is the id of the entry that it was filled from."""

    name: str
    replacing: int | None = None
    definition: str = ""
    words: str = ""
    inherits: str = ""
    core_sets: str = ""
    roles: list[RoleRow] = field(default_factory=list)

    def addition(self, kind: str) -> Addition:
        rows = {}
        for row in self.roles:
            if row.name.strip() in rows:
                raise InputError(f"`{row.name.strip()}` is listed twice")
            if row != RoleRow("", standing=row.standing):
                rows[row.name.strip()] = row
        words = [word for word in re.split(r"[,\n]", self.words) if word.strip()]
        table: dict[str, object] = {"definition": self.definition}
        if kind == "propbank":
            table |= {"lemmas": words, "roles": {name: r.definition for name, r in rows.items()}}
        else:
            table |= {
                "units": words,
                "inherits": _names(self.inherits),
                "core_sets": [
                    _names(group) for group in self.core_sets.split(";") if group.strip()
                ],
                "elements": {name: _element(row) for name, row in rows.items()},
            }
        return checked(from_table(kind, self.name, table))


@blueprint.get(f"/edit/{KIND}")
@needs(Who.ANY_MANAGER)
def page(kind: str) -> str:
    """Show the form for the entry `name`, or for a new one."""
    name = KINDS[kind].spell(request.args.get("name", ""))
    release = installed_lexicons(services().home).get(kind)
    with services().store.reading() as session:
        own = own_entry(session, kind, name)
    return render_template(
        "corpus/lexicons/edit.html",
        kind=kind,
        addition=own.addition if own else Addition(kind, Entry(name, "")),
        replacing=own.id if own else None,
        published=release.entries.get(name) if release else None,
        standings=get_args(Standing),
    )


@blueprint.post(f"/edit/{KIND}")
@needs(Who.ANY_MANAGER)
def save(kind: str) -> Response:
    form = receive(Form)
    if not 0 <= (form.replacing or 0) <= LARGEST_ID:
        raise InputError(f"there is no entry {form.replacing}")
    addition = form.addition(kind)
    if not is_confirmed():
        with services().store.reading() as session:
            check_entries(session, services().home, [addition], form.replacing)
    with services().store.writing() as session:
        save_entry(session, addition, form.replacing)
    flash(f"Saved {addition.entry.name}.")
    return send({"address": url_for("lexicon.browsing.entry", kind=kind, name=addition.entry.name)})


@blueprint.post(f"/remove/{KIND}/<name>")
@needs(Who.ANY_MANAGER)
def remove(kind: str, name: str) -> ResponseReturnValue:
    if not is_confirmed():
        with services().store.reading() as session:
            check_removal(session, services().home, kind, name)
    with services().store.writing() as session:
        remove_entry(session, kind, name)
    flash(f"Removed the project's {name}.")
    return redirect(url_for("lexicon.browsing.page"), 303)


@blueprint.get("/lexicon.toml")
@needs(Who.ANY_MANAGER)
def export() -> Response:
    with services().store.reading() as session:
        text = write_additions(own.addition for own in own_entries(session))
    headers = {"Content-Disposition": "attachment"}
    return Response(text, mimetype="application/toml", headers=headers)


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _element(row: RoleRow) -> dict[str, object]:
    return {
        "definition": row.definition,
        "standing": row.standing,
        "requires": _names(row.requires),
        "excludes": _names(row.excludes),
    }
