import csv
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage
from tests.support.projects import anno


def test_a_row_of_a_report_leads_to_the_workbench(page, server, project):
    project.add(
        anno("a lot of rain", "[a lot] < of < rain") + anno("a lot of sun", "a > lot", "s2")
    )
    page.goto(f"{server.url}/corpora/{project.corpus.id}/statistics")
    page.get_by_role("link", name="4: 2 sentences").click()
    expect(page.locator(".findings tbody tr")).to_have_count(2)
    page.goto(f"{server.url}/corpora/{project.corpus.id}/consistency")
    page.get_by_role("link", name="multiword “a lot”").first.click()
    page.get_by_role("link", name="a lot of rain").click()
    WorkbenchPage(page).expect_text("[a lot] < of < rain")


def test_work_in_the_workbench_is_timed_on_the_dashboard(page, server, project, workbench_on):
    workbench = workbench_on("old boats\nred kites\n", format="tokens")
    workbench.editor.click()
    page.keyboard.type("old > boats", delay=40)
    with page.expect_response(lambda answer: '"done"' in (answer.request.post_data or "")):
        workbench.press("Control+Enter")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/dashboard")
    expect(page.get_by_role("img", name="Finished annotations over time")).to_be_visible()
    with page.expect_download() as started:
        page.get_by_role("link", name="People").click()
    [row] = csv.DictReader(Path(started.value.path()).read_text().splitlines())
    assert (row["person"], row["tokens"], float(row["seconds"]) > 0) == ("me", "2", True)
