from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage
from tests.support.documents import outline

TWO_STORIES = "The ferry left at dawn. Nobody waved.\n\nThe mill was sold. It stands empty now.\n"


def test_a_pasted_text_is_made_two_documents_which_are_named_listed_and_exported(
    page, server, project
):
    project.add(TWO_STORIES, "stories.txt", "text")
    workbench, pane = WorkbenchPage(page), page.locator("#document-text")
    workbench.open(f"{server.url}/sentences/{project.ids[2]}")
    expect(pane.locator("p")).to_have_count(2)

    def start():
        workbench.button("Split or join").click()
        page.get_by_role("button", name="Start a document here").click()
        expect(pane.get_by_role("heading")).to_have_count(2)
        expect(page.locator("#context")).to_be_empty()

    start()
    page.locator("#toast").get_by_role("button", name="Undo").click()
    expect(pane.get_by_role("heading")).to_have_count(0)
    start()

    page.get_by_role("link", name="This document").click()
    page.get_by_label("Id", exact=True).fill("stories.txt")
    page.get_by_label("Name of a new entry").fill("title")
    page.get_by_label("Value of a new entry").fill("The old mill")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Another document has the id")
    page.locator("[name=id]").fill("mill")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_label("Value of title")).to_have_value("The old mill")
    assert outline(project) == [("stories.txt", 2), ("mill", 2)]

    page.get_by_role("link", name="Documents").first.click()
    page.get_by_role("row", name="The old mill").get_by_role("link", name="2", exact=True).click()
    expect(page.locator("td.text")).to_have_text(["The mill was sold.", "It stands empty now."])
    page.get_by_label("Only in mill").uncheck()
    expect(page.locator("td.text")).to_have_count(4)

    page.get_by_role("link", name="mill", exact=True).click()
    page.get_by_role("link", name="Export").click()
    expect(page.locator("#awaited")).to_contain_text("The mill was sold.")
    expect(page.locator("#awaited")).not_to_contain_text("ferry")
