import pytest
from playwright.sync_api import expect

from tests.support.statuses import write


@pytest.mark.parametrize("through", ["message", "tools"])
def test_a_join_asks_first_and_is_undone(workbench_on, page, project, through):
    workbench = workbench_on("old boats leak\ngulls beg\n", format="tokens")
    write(project, "me", "old > boats")
    written, questions = project.export("gfl"), []
    page.reload()
    workbench.word(0).click()
    workbench.press("t")
    page.once("dialog", lambda asked: (questions.append(asked.message), asked.dismiss()))
    workbench.button("Join the next sentence").click()
    expect(page.locator("#toast")).to_have_text("Nothing was changed.")
    assert questions[0].startswith("1 finished annotation would leave the export (GFL).")

    page.once("dialog", lambda asked: asked.accept())
    workbench.button("Join the next sentence").click()
    expect(page.locator("#toast")).to_contain_text("Joined two sentences.")
    assert project.export("gfl") == ""
    if through == "message":
        page.locator("#toast button").click()
    else:
        page.reload()
        workbench.word(0).click()
        workbench.press("t")
        workbench.button("Undo: joined two sentences").click()
    workbench.expect_place("1 of 2")
    assert project.export("gfl") == written
