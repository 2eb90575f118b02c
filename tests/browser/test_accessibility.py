"""axe-core finds nothing serious on any page or dialog, in light or dark."""

import re
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from annotator.store.accounts import Role
from annotator.team.logins import invite
from annotator.web import create_app
from tests.browser.workbench_page import WorkbenchPage
from tests.support.page_crawl import furnish, tour
from tests.support.projects import Project
from tests.support.routes import urls
from tests.support.teams import enrol, log_in, visiting

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
OF_COLOUR = {"runOnly": ["color-contrast", "link-in-text-block"]}
SERIOUS_FAULTS = """async (options) => {
  const within = document.querySelector("dialog[open]") ?? document;
  const quickly = { resultTypes: ["violations"], preload: false };
  const { violations } = await axe.run(within, { ...options, ...quickly });
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((n) => `${id} at ${n.target}: ${n.failureSummary}`));
}"""
# The routes with 1 for each id do not show these.
PARTICULAR = [
    "/corpora/1/search?q=pattern+{+V+-[obj]->+O+}",
    "/corpora/1/rewrites?number=1",
    "/sentences/2/adjudication/gfl",
    "/lexicon/framenet/Motion",
    "/manual/ud.md",
    "/corpora/7",
]


class Audit:
    def __init__(self, page, server):
        self.page, self.server, self.faults = page, server, []
        # Chromium holds a page's scripts to its content policy, but not the driver's.
        page.add_init_script(path=AXE)

    def open(self, url):
        self.page.goto(self.server.url + url)
        expect(self.page.locator("#awaited > .card > progress")).to_have_count(0)
        if url.startswith("/playground"):
            expect(self.page.locator("#overview svg").first).to_be_visible()
        if re.search(r"/sentences/\d+($|\?|/adjudication)|/tutorial|/steps/", url):
            expect(self.page.locator("#strip .word, #overlay .node").first).to_be_attached()

    def look(self, place):
        for scheme, rules in (("light", {}), ("dark", OF_COLOUR)):
            self.page.emulate_media(color_scheme=scheme, reduced_motion="reduce")
            found = self.page.evaluate(SERIOUS_FAULTS, rules)
            self.faults += [f"{place}, {scheme}: {fault}" for fault in found]

    def look_at_dialog(self, key):
        self.page.keyboard.press(key)
        expect(self.page.get_by_role("dialog")).to_be_visible()
        self.look(f"{self.page.url} after {key}")
        self.page.keyboard.press("Escape")
        expect(self.page.get_by_role("dialog")).to_have_count(0)


@pytest.fixture
def app(new_server):
    """On the server's data, to find its pages without a browser."""
    app = create_app(new_server.home)
    with closing(app.extensions["annotator"]):
        yield app


@pytest.fixture
def project(app, parser, renderer):
    return Project(app.extensions["annotator"].store, parser, renderer)


@pytest.fixture
def audit(page, new_server):
    return Audit(page, new_server)


def test_every_page(audit, app, project, new_server):
    looked_at = set()

    def look_around(name=None, *others):
        """At one page of each endpoint, unless it has been seen just so before."""
        found = {}
        starts = [url for url in urls(app, "GET") if not url.startswith("/api/v1/corpora")]
        for stop in tour(app, visiting(app, name), [*PARTICULAR, *others, *starts]):
            found.setdefault(stop.endpoint if stop.status == 200 else "error", stop)
        for endpoint, stop in found.items():
            main = re.sub(r'(?s)^.*<main>|"csrf_token" value="[^"]*"', "", stop.html)
            if main not in looked_at:
                looked_at.add(main)
                audit.open(stop.url)
                audit.look(f"{endpoint} ({stop.url})")
        return found.keys()

    furnish(project)
    assert {"adjudication.page", "search.page", "error"} < look_around()
    enrol(project, "kim", "manager", administrator=True)
    with project.changing() as (session, corpus):
        secret = invite(session, corpus, Role.ANNOTATOR, 1)
    assert {"logins.page", "joining.page"} <= look_around(None, f"/join/{secret}")
    log_in(audit.page, new_server, "kim")
    assert "profile.page" in look_around("kim")
    assert not audit.faults, "\n".join(audit.faults)


def test_every_editor_and_dialog(audit, page, project, new_server):
    layers = ["frames", "amr", "entities", "mwe", "semdep", "trees", "tags"]
    for layer in layers:
        project.switch_on(layer)
    furnish(project)
    enrol(project, "kim", "manager", administrator=True)
    log_in(page, new_server, "kim")
    workbench = WorkbenchPage(page)
    for layer in (*layers, "ud"):
        audit.open(f"/sentences/{project.ids[-1]}?layer={layer}")
        workbench.press("ArrowRight", "ArrowRight")
        audit.look(layer)
    for key in ("?", "t", "h", ";", "i", "Control+K", "Control+Shift+Enter"):
        audit.look_at_dialog(key)
    workbench.press("Enter", "ArrowRight")
    audit.look_at_dialog("Enter")
    audit.open("/tutorial")
    audit.look_at_dialog("Control+Shift+Enter")
    audit.open(f"/sentences/{project.ids[1]}/adjudication/gfl")
    audit.look_at_dialog("?")
    workbench.press("e")
    workbench.retype("b > c** < d")
    audit.look_at_dialog("Control+Enter")
    assert not audit.faults, "\n".join(audit.faults)


def test_the_welcome_with_a_preview_and_that_the_audit_can_fail(audit, page):
    audit.open("/")
    page.get_by_role("button", name="Options").click()
    page.get_by_label("Text to annotate").fill("The ferry left.")
    expect(page.locator("#report")).to_contain_text("Pasted text")
    audit.look("welcome")
    assert audit.faults == []
    page.evaluate("document.querySelector('main').append(document.createElement('button'))")
    page.evaluate("document.querySelector('h1').style.color = 'black'")
    audit.look("welcome")
    assert [fault.split()[1:3] for fault in audit.faults] == [
        ["light:", "button-name"],
        ["dark:", "color-contrast"],
    ]
