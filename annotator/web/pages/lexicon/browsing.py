"""Searching the lexicons, their indexes, and each entry's article."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from annotator.corpus.lexicons.install import public_url
from annotator.corpus.lexicons.own_entries import own_entries, own_entry
from annotator.corpus.lexicons.registry import installed_lexicons, lexicons_of
from annotator.corpus.lexicons.usage import usages_of
from annotator.web.access import Who, may_open, needs, visitor
from annotator.web.services import services
from parser_backend.drawing.frame_relations import draw_frame_relations
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import unresolved_references
from parser_backend.lexicons.base import Entry, Lexicon
from parser_backend.lexicons.documents import PASSED_OVER
from parser_backend.lexicons.framenet import neighbours

KIND = f"<any({', '.join(KINDS)}):kind>"
"""The part of a route that names a lexicon."""

blueprint = Blueprint("browsing", __name__)
blueprint.context_processor(
    lambda: {
        "releases": installed_lexicons(services().home),
        "public_url": public_url,
        "installs": may_open("lexicon.releases.upload"),
        "edits": may_open("lexicon.editing.page"),
    }
)

LONGEST_QUERY = 200
MOST_RESULTS = 200
MOST_RESULTS_OF_EACH = 10
MOST_USAGES = 12
SUGGESTIONS = 8


class EntryResults(NamedTuple):
    kind: str
    total: int
    entries: list[Entry]


@blueprint.get("")
@needs(Who.LOGGED_IN)
def page() -> str:
    with services().store.reading() as session:
        lexicons = lexicons_of(session, services().home)
        additions = [own.addition for own in own_entries(session)]
    return render_template(
        "corpus/lexicons/front.html",
        lexicons=lexicons,
        additions=additions,
        passed_over=PASSED_OVER,
        **_search(lexicons.values(), MOST_RESULTS_OF_EACH),
    )


@blueprint.get(f"/{KIND}")
@needs(Who.LOGGED_IN)
def index(kind: str) -> str:
    with services().store.reading() as session:
        lexicon = lexicons_of(session, services().home).get(kind)
    by_letter = defaultdict(list)
    for listed in lexicon.entries.values() if lexicon else ():
        by_letter[listed.name[0].upper() if listed.name[0].isalpha() else "#"].append(listed)
    asked = request.args.get("letter", "A")
    return render_template(
        "corpus/lexicons/index.html",
        kind=kind,
        lexicon=lexicon,
        by_letter=by_letter,
        letter=asked if asked in by_letter else min(by_letter, default=""),
        **_search([lexicon] if lexicon else [], MOST_RESULTS),
    )


@blueprint.get(f"/{KIND}/<path:name>")
@needs(Who.LOGGED_IN)
def entry(kind: str, name: str) -> ResponseReturnValue:
    """Show an entry. One that the lexicon lacks has a page too, since annotations may use it."""
    with services().store.reading() as session:
        lexicon = lexicons_of(session, services().home).get(kind)
        found = lexicon.find(name) if lexicon else None
        if found and found.name != name:
            return redirect(_address(kind, found.name))
        name = KINDS[kind].spell(name)
        usages = usages_of(session, kind, name, MOST_USAGES, visitor())
        shown = {"kind": kind, "name": name, "usages": usages}
        if lexicon is None or found is None:
            similar = _similar(lexicon, name) if lexicon else []
            status = 404 if lexicon and lexicon.complete else 200
            return render_template("corpus/lexicons/absent.html", similar=similar, **shown), status
        own = own_entry(session, kind, name)
        return render_template(
            "corpus/lexicons/entry.html",
            entry=found,
            own=own.addition.entry if own else None,
            unresolved_references=list(unresolved_references(own.addition, lexicon)) if own else [],
            examples=lexicon.examples(name),
            neighbours=neighbours(name, lexicon.relations_of(name)),
            picture=_picture(lexicon, name),
            other_senses=_similar(lexicon, name) if not found.units else [],
            **shown,
        )


def _address(kind: str, name: str) -> str:
    return url_for(".entry", kind=kind, name=name)


def _search(lexicons: Iterable[Lexicon], most: int) -> dict[str, Any]:
    query = request.args.get("q", "").strip()[:LONGEST_QUERY]
    found = {lexicon.name: lexicon.search(query) for lexicon in lexicons if query}
    results = [EntryResults(kind, len(hits), hits[:most]) for kind, hits in found.items() if hits]
    return {"query": query, "results": results}


def _similar(lexicon: Lexicon, name: str) -> list[Entry]:
    """The other senses of a roleset's lemma, or else what a search for the name finds."""
    lemma, _, number = name.rpartition("-")
    found = lexicon.evoked_by(lemma) if number.isdecimal() else lexicon.search(name[:LONGEST_QUERY])
    return [other for other in found if other.name != name][:SUGGESTIONS]


def _picture(lexicon: Lexicon, name: str) -> Markup | None:
    relations = lexicon.relations_of(name)
    if not relations:
        return None
    dot = draw_frame_relations(name, relations, lambda other: _address(lexicon.name, other))
    svg = services().renderer.render(dot.source, "dot", "svg").decode()
    return Markup(svg[svg.index("<svg") :])


def with_role_names(text: str, entry: Entry) -> Markup:
    """Mark the entry's role names in a definition, as HTML.

    >>> from parser_backend.lexicons.base import LexiconRole
    >>> sleep = Entry("Sleep", "", roles=(LexiconRole("Sleeper", ""),))
    >>> with_role_names("A <Sleeper> sleeps", sleep)
    Markup('A &lt;<span class="role">Sleeper</span>&gt; sleeps')
    """
    names = {role.name for role in entry.roles}
    marked = Markup('<span class="role">{}</span>')
    pieces = re.split(r"(\w[\w-]*)", text)
    return Markup().join(marked.format(piece) if piece in names else piece for piece in pieces)
