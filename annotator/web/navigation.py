"""What templates need: the bar of a corpus's pages, and filters for messages."""

import re
from typing import NamedTuple

from flask import request, url_for
from markupsafe import Markup, escape

from annotator.store.authors import has_several_people
from annotator.store.status import TITLES, Note
from annotator.web.access import may_open, visitor
from annotator.web.services import services


class NavigationPage(NamedTuple):
    """A page in a corpus's bar.

    One `for_teams` shows only with accounts. One that `compares` also shows with several imported
    authors.

    `leads_to` names the blueprints of other pages that are reached from it.
    """

    title: str
    endpoint: str
    for_teams: bool = False
    compares: bool = False
    leads_to: tuple[str, ...] = ()


class NavigationLink(NamedTuple):
    title: str
    url: str
    current: bool


SECTIONS = {
    "Sentences": [NavigationPage("Sentences", "corpus.page", leads_to=("imports", "exports"))],
    "Documents": [
        NavigationPage("Documents", "document_list.page"),
        NavigationPage("Files", "documents.page"),
    ],
    "Translation": [NavigationPage("Translation", "translation.page")],
    "Search": [
        NavigationPage("Search", "search.page"),
        NavigationPage("Rewrites", "rewrites.page"),
    ],
    "Review": [
        NavigationPage("Adjudication", "adjudication.queue", compares=True),
        NavigationPage("Agreement", "agreement.page", compares=True),
        NavigationPage("Questions", "questions.page", for_teams=True),
        NavigationPage("Consistency", "consistency.page"),
        NavigationPage("Validation", "validation.page"),
    ],
    "Team": [
        NavigationPage("Batches", "batches.page", for_teams=True),
        NavigationPage("People", "members.page", for_teams=True),
        NavigationPage("Courses", "courses.page", for_teams=True),
    ],
    "Reports": [
        NavigationPage("Statistics", "statistics.page"),
        NavigationPage("Dashboard", "dashboard.page"),
    ],
    "Guidelines": [NavigationPage("Guidelines", "guidelines.page")],
    "Models": [NavigationPage("Models", "models.page", leads_to=("evaluation", "training"))],
    "Releases": [
        NavigationPage("Releases", "releases.page"),
        NavigationPage("Splits", "splits.page"),
    ],
    "Settings": [
        NavigationPage("Settings", "settings.page"),
        NavigationPage("Folder", "sync.page"),
    ],
}


def sections_of(corpus_id: int) -> tuple[list[NavigationLink], list[NavigationLink]]:
    """The sections, and the pages of the current one."""
    sections, beside = list[NavigationLink](), list[NavigationLink]()
    for title, pages in SECTIONS.items():
        if links := [_link(page, corpus_id) for page in pages if _is_offered(page, corpus_id)]:
            current = any(link.current for link in links)
            sections.append(NavigationLink(title, links[0].url, current))
            beside = links if current and len(links) > 1 else beside
    return sections, beside


def offered_stages() -> dict[str, str]:
    """The titles of the stages and notes to filter by. Someone who works alone has no rulings."""
    of_review = () if _has_company() else (Note.RULED, Note.OBJECTED)
    return {name: title for name, title in TITLES.items() if name not in of_review}


def _has_company() -> bool:
    if visitor().account_id is not None:
        return True
    with services().store.reading() as session:
        return has_several_people(session)


def _is_offered(page: NavigationPage, corpus_id: int) -> bool:
    alone = visitor().account_id is None
    if alone and page.compares:
        return _has_company()
    return not (page.for_teams and alone) and may_open(page.endpoint, corpus_id)


def _link(page: NavigationPage, corpus_id: int) -> NavigationLink:
    own = {page.endpoint.partition(".")[0], *page.leads_to}
    current = not own.isdisjoint(request.blueprints)
    return NavigationLink(page.title, url_for(page.endpoint, corpus_id=corpus_id), current)


_FLAG = re.compile(r" \(--[a-z-]+\)")
_CODE = re.compile(r"`([^`]+)`")
_CODE_OR_EMPHASIS = re.compile(r"`([^`]+)`|\*([^*]+)\*")


def without_flags(message: str) -> str:
    """Drop the commands' flags, which a message gives in brackets after the plain words.

    >>> without_flags("name its encoding (--encoding)")
    'name its encoding'
    """
    return _FLAG.sub("", message)


def code_spans(text: str) -> Markup:
    """
    >>> code_spans("`<b>` is never closed")
    Markup('<code>&lt;b&gt;</code> is never closed')
    """
    return Markup(_CODE.sub(_element, escape(without_flags(text))))


def inline_markup(text: str) -> Markup:
    """
    >>> inline_markup("*cat* heads `a > cat**`")
    Markup('<em>cat</em> heads <code>a &gt; cat**</code>')
    """
    return Markup(_CODE_OR_EMPHASIS.sub(_element, escape(text)))


def _element(match: re.Match[str]) -> str:
    return f"<code>{match[1]}</code>" if match[1] else f"<em>{match[2]}</em>"
