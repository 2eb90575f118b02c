"""The bar that leads to a corpus's pages. Each person sees those that are open to them."""

from typing import NamedTuple

from flask import request, url_for

from annotator.store.authors import has_several_people
from annotator.store.versions import TITLES, Note
from annotator.web.access import may_open, visitor
from annotator.web.services import services


class Page(NamedTuple):
    """A page `for_teams` waits for accounts. One that `compares` also suits imported authors.

    `leads_to` names the blueprints of other pages that are reached from it.
    """

    title: str
    endpoint: str
    for_teams: bool = False
    compares: bool = False
    leads_to: tuple[str, ...] = ()


class Link(NamedTuple):
    title: str
    url: str
    current: bool


SECTIONS = {
    "Sentences": [Page("Sentences", "corpus.page", leads_to=("imports", "exports"))],
    "Search": [Page("Search", "search.page"), Page("Rewrites", "rewrites.page")],
    "Review": [
        Page("Adjudication", "adjudication.queue", compares=True),
        Page("Agreement", "agreement.page", compares=True),
        Page("Questions", "questions.page", for_teams=True),
        Page("Consistency", "consistency.page"),
    ],
    "Team": [
        Page("Batches", "batches.page", for_teams=True),
        Page("People", "members.page", for_teams=True),
        Page("Courses", "courses.page", for_teams=True),
    ],
    "Figures": [Page("Statistics", "statistics.page"), Page("Dashboard", "dashboard.page")],
    "Guidelines": [Page("Guidelines", "guidelines.page")],
    "Models": [Page("Models", "models.page", leads_to=("evaluation", "training"))],
    "Releases": [Page("Releases", "releases.page"), Page("Splits", "splits.page")],
    "Settings": [Page("Settings", "settings.page"), Page("Documents", "documents.page")],
}


def sections_of(corpus_id: int) -> tuple[list[Link], list[Link]]:
    """The sections, and the pages of the current one."""
    sections, beside = list[Link](), list[Link]()
    for title, pages in SECTIONS.items():
        if links := [_link(page, corpus_id) for page in pages if _is_offered(page, corpus_id)]:
            current = any(link.current for link in links)
            sections.append(Link(title, links[0].url, current))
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


def _is_offered(page: Page, corpus_id: int) -> bool:
    alone = visitor().account_id is None
    if alone and page.compares:
        return _has_company()
    return not (page.for_teams and alone) and may_open(page.endpoint, corpus_id)


def _link(page: Page, corpus_id: int) -> Link:
    own = {page.endpoint.partition(".")[0], *page.leads_to}
    current = not own.isdisjoint(request.blueprints)
    return Link(page.title, url_for(page.endpoint, corpus_id=corpus_id), current)
