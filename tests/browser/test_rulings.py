"""Rulings, objections, questions and reasons for skipping, as the workbench shows them."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from annotator.store.engine import Store
from tests.browser.workbench_page import WorkbenchPage
from tests.support.batches import cut
from tests.support.projects import Project
from tests.support.teams import enrol, log_in


@pytest.fixture
def project(new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        project = Project(store, parser, renderer)
        project.add("old boats leak\ngulls beg", format="tokens")
        yield project


@pytest.fixture
def bench_of(new_page, new_server):
    def open_workbench(name, query=""):
        log_in(page := new_page(), new_server, name)
        return WorkbenchPage(page).open(f"{new_server.url}/sentences/1{query}")

    return open_workbench


def test_an_annotator_objects_to_a_ruling_and_the_reviewer_answers(project, bench_of):
    people = [enrol(project, name, "annotator") for name in ("ann", "bob")]
    rex = enrol(project, "rex", "reviewer")
    batch, *_ = cut(project, ["ann", "bob"], size=2, overlap=2)
    for person, text in zip(people, ("old > boats", "boats > old"), strict=True):
        project.tab(by=person).done(text)
    project.tab(by=rex).done("old > leak")

    ann = bench_of("ann", f"?batch={batch}")
    expect(ann.notices).to_contain_text("rex ruled on this sentence")
    ann.expect_text("old > leak")
    ann.button("Object").click()
    ann.page.keyboard.type("Old is about the boats.")
    ann.press("Control+Enter")
    expect(ann.page.locator(".comments")).to_contain_text("asked a reviewer on GFL")
    ann.press("Escape")
    ann.retype("boats > leak")
    ann.press("Control+Enter")
    expect(ann.page.locator("dialog")).to_contain_text("as an objection")
    ann.button("Mark it done").click()
    ann.expect_place("2 of 2")
    ann.press("PageUp")
    expect(ann.notices).to_contain_text("Your version is with the reviewers")
    assert "old > leak" in project.export("gfl")

    reviewer = bench_of("rex")
    expect(reviewer.notices).to_contain_text("Objections: ann")
    reviewer.press(";")
    expect(reviewer.button("Answer ann")).to_be_visible()
    reviewer.page.keyboard.type("See the guidelines.")
    reviewer.press("Control+Enter")
    expect(reviewer.page.locator(".comments")).to_contain_text("answered ann")
    expect(reviewer.button("Answer ann")).to_be_hidden()
    reviewer.press("Escape", "Control+Shift+Enter")
    reviewer.page.get_by_label("Why?").press("Enter")
    expect(reviewer.page.locator("dialog")).to_contain_text("replaces a reviewer's ruling")
    reviewer.button("Cancel").click()
    assert "old > leak" in project.export("gfl")


def test_the_reason_for_skipping_is_asked_once_for_all_layers(project, bench_of):
    enrol(project, "ann", "annotator")
    cut(project, ["ann"], layers=["gfl", "ud"], size=2, overlap=0)
    ann = bench_of("ann", "?batch=1")
    ann.button("Skip").click()
    ann.page.get_by_label("Why?").fill("Not English")
    ann.press("Enter")
    expect(ann.page.get_by_role("tab", name="UD")).to_have_attribute("aria-selected", "true")
    ann.button("Skip").click()
    ann.expect_place("2 of 2")
    opened = project.open()
    assert [layer_state.stage for layer_state in opened.states.values()] == ["skipped", "skipped"]
    assert [(each.text, each.layer) for each in opened.comments] == [("Not English", "gfl")]
