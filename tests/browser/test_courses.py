from contextlib import closing

from playwright.sync_api import expect

from annotator.store.engine import Store
from tests.browser.workbench_page import WorkbenchPage
from tests.support.projects import Project, anno
from tests.support.teams import enrol, log_in


def test_a_manager_makes_a_course_and_sees_who_has_passed(page, new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        project = Project(store, parser, renderer)
        project.add(anno("old boats", "old > boats") + anno("red kites", "red > kites", "s2"))
        enrol(project, "mia", "manager"), enrol(project, "ana", "annotator")
    workbench, courses = WorkbenchPage(page), f"{new_server.url}/corpora/1/courses"

    def as_person(name):
        page.context.clear_cookies()
        log_in(page, new_server, name)
        page.goto(courses)

    as_person("mia")
    page.get_by_label("Title").fill("Modifiers")
    workbench.button("Choose its sentences").click()
    page.get_by_label("old boats").check()
    page.get_by_label("red kites").check()
    workbench.button("Add the ticked sentences").click()
    page.get_by_label("Lesson of step 1").fill("An adjective depends on its *noun*.")
    page.get_by_label("Require it before batches").check()
    workbench.button("Save").click()
    expect(page.get_by_role("status").first).to_have_text("The course is saved.")

    as_person("ana")
    page.get_by_role("link", name="Start").click()
    expect(page.locator(".lesson em")).to_have_text("noun")
    workbench.retype("boats > old")
    page.reload()
    expect(workbench.editor).to_have_text("boats > old")
    page.once("dialog", lambda warning: warning.accept())
    workbench.button("Show the answer").click()
    expect(page.get_by_role("dialog")).to_contain_text("2 differences")
    workbench.press("Escape")
    workbench.retype("boats < old")
    expect(page.locator("#verdict")).to_contain_text("That is right")
    expect(page.get_by_text("ask a manager")).to_be_visible()
    workbench.press("Control+Enter")
    expect(page.get_by_text("Step 2 of 2")).to_be_visible()
    workbench.retype("red > kites")
    expect(page.locator("#passed")).to_be_visible()
    page.goto(new_server.url)

    as_person("mia")
    expect(page.locator("#pupils tbody tr")).to_contain_text("1 of 2 1 answer seen")
    workbench.button("Allow another try").click()
    expect(page.locator("#pupils tbody tr")).to_have_text(["ana 1 of 2"])
