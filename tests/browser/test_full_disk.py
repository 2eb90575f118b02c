from contextlib import closing

from playwright.sync_api import expect

from annotator.store.engine import Store
from tests.browser.workbench_page import WorkbenchPage
from tests.support.projects import Project


def test_a_full_disk_is_named_and_what_was_typed_is_kept(page, new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        project = Project(store, parser, renderer)
        project.add("old boats", format="tokens")
        workbench = WorkbenchPage(page).open(f"{new_server.url}/sentences/1")
        with new_server.files_limited_to(1):
            workbench.retype("old > boats")
            expect(page.locator("#toast")).to_contain_text("The disk is full")
            workbench.expect_status("Not saved: kept in this browser")
        workbench.expect_status("Saved")
        assert project.revisions() == [("me", "draft", "old > boats")]

        page.goto(f"{new_server.url}/import?corpus=1")
        page.get_by_label("Text to annotate").fill("New sails flap.")
        expect(page.locator("#report")).to_contain_text("flap")
        with new_server.files_limited_to(1):
            page.get_by_role("button", name="Annotate").click()
            expect(page.locator("#report")).to_contain_text("The disk is full")
        expect(page.get_by_label("Text to annotate")).to_have_value("New sails flap.")
