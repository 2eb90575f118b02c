from contextlib import closing

import pytest
from playwright.sync_api import expect

from annotator.models.preannotation import request_parses
from annotator.store.engine import Store
from tests.browser.workbench_page import WorkbenchPage
from tests.support.projects import Project, anno, everything_in

TWO = "old boats leak\ngulls beg loudly\n"


def test_edits_are_there_after_leaving_at_once(workbench_on, page, server):
    workbench = workbench_on(TWO, format="tokens")
    url = page.url
    workbench.retype("old > (boats")
    page.goto(f"{server.url}/tutorial")
    workbench.open(url).expect_text("old > (boats")


def test_predictions_that_come_late_fill_the_other_layers(page, server, project):
    project.add("Old boats leak.", format="lines")

    def awaiting(route):
        route.fulfill(json=route.fetch().json() | {"awaits_parser": True})

    page.route("**/sheets*", awaiting)
    workbench = WorkbenchPage(page).open(f"{server.url}/sentences/{project.ids[0]}")
    workbench.retype("Old > boats")
    workbench.expect_status("Saved")
    with project.changing() as (session, corpus):
        request_parses(session, corpus, project.parser)
    project.parse()
    page.unroute_all(behavior="wait")
    expect(page.get_by_role("tab", name="UD")).to_contain_text("predicted")
    workbench.expect_text("Old > boats")
    page.get_by_role("tab", name="UD").click()
    expect(workbench.cell(1, "deprel")).to_contain_text("nsubj")


def test_the_last_sentence_leads_on_to_the_export(workbench_on, page):
    workbench = workbench_on(anno("old boats", "old > boats"))
    workbench.press("Control+Enter")
    workbench.notices.get_by_role("link", name="Export").click()
    expect(page.locator("#awaited")).to_contain_text("Included")


def test_work_is_kept_in_the_browser_while_the_server_is_away(page, new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        project = Project(store, parser, renderer)
        project.add(TWO, format="tokens")
        with page.expect_request_finished(lambda request: "/2/sheets" in request.url):
            workbench = WorkbenchPage(page).open(f"{new_server.url}/sentences/1")
        new_server.kill()
        workbench.retype("old > boats")
        workbench.press("Control+Enter")
        workbench.expect_place("2 of 2")
        workbench.retype("gulls > beg")
        workbench.expect_status("kept in this browser")
        later = WorkbenchPage(page.context.new_page())
        page.close()
        new_server.start()
        later.open(f"{new_server.url}/sentences/2").expect_text("gulls > beg")
        assert project.revisions()[-1] == ("me", "done", "old > boats")

        new_server.kill()
        later.retype("beg < loudly")
        later.expect_status("kept in this browser")
        new_server.start()
        later.expect_status("Saved")
        expect(later.node("loudly")).to_be_visible()


def test_the_later_of_two_tabs_chooses(workbench_on, page, project):
    first = workbench_on(TWO, format="tokens")
    second = WorkbenchPage(page.context.new_page()).open(page.url)
    first.retype("old > boats")
    first.expect_status("Saved")
    second.retype("boats > leak")
    expect(second.notices).to_contain_text("Both versions are kept")
    second.button("Keep mine").click()
    expect(second.notices).to_be_empty()
    second.expect_status("Saved")
    assert project.open().states["gfl"].start.text == "boats > leak"
    assert ("me", "draft", "old > boats") in project.revisions()


def test_only_looking_saves_nothing(workbench_on, project, page):
    workbench = workbench_on(TWO, format="tokens", parse=True)
    before = everything_in(project.store)
    workbench.word(0).click()
    workbench.press("]", "PageDown")
    workbench.expect_place("2 of 2")
    page.go_back()
    workbench.expect_place("1 of 2")
    page.reload()
    workbench.expect_place("1 of 2")
    assert everything_in(project.store) == before


def test_quick_keys_each_finish_their_own_sentence(workbench_on, project):
    workbench = workbench_on("a b\nc d\ne f\ng h\n", format="tokens", parse=True)
    workbench.press("Control+Enter", "Control+Shift+Enter", "Control+Enter")
    workbench.expect_place("4 of 4")
    expect(workbench.page.locator("#save-status")).to_have_text("Sentence 3 is done")
    stages = [project.open(number).states["gfl"].stage for number in range(4)]
    assert stages == ["done", "skipped", "done", "predicted"]


def test_history_shows_differences_and_restores(workbench_on, page):
    workbench = workbench_on(anno("old boats leak", "old > boats"), name="first.anno")
    workbench.retype("old > leak")
    workbench.button("History").click()
    expect(page.locator(".differences")).to_contain_text("1 difference")
    expect(page.get_by_label("Compare with").locator(":checked")).to_contain_text("first.anno")
    expect(page.locator(".differences del")).to_have_text("boats")
    expect(page.locator("dialog .edge.changed")).to_have_count(2)
    workbench.button("first.anno").click()
    expect(page.locator("dialog pre")).to_have_text("old > boats")
    workbench.button("Restore").click()
    workbench.expect_text("old > boats")


def test_differing_annotations_are_settled_by_done(workbench_on, project, page):
    project.add(anno("old boats", "old > boats"), "one.anno")
    workbench = workbench_on(anno("old boats", "boats > old"), name="two.anno")
    expect(workbench.notices).to_contain_text("differ (one.anno, two.anno)")
    workbench.press("Control+Enter")
    expect(workbench.notices).to_contain_text("That was the last sentence")
    expect(workbench.notices).not_to_contain_text("differ")
    assert "boats > old" in project.export("gfl")


def test_comments_flag_and_metadata_are_kept(workbench_on, page):
    workbench = workbench_on(TWO, format="tokens")
    workbench.press("!", ";")
    page.keyboard.type("Is <b>leak</b> a noun?")
    workbench.press("Control+Enter")
    expect(page.locator(".comments")).to_contain_text("Is <b>leak</b> a noun?")
    workbench.press("Escape", "i")
    page.keyboard.type("gloss")
    workbench.press("Tab")
    page.keyboard.type("alt Boote lecken\n")
    expect(workbench.word(1)).to_contain_text("Boote")
    page.reload()
    expect(workbench.word(1)).to_contain_text("Boote")
    expect(workbench.button("Flagged")).to_be_visible()
    expect(workbench.button("Comments (1)")).to_be_visible()


def tab_of(workbench):
    return workbench.page.locator("#tabs [aria-selected=true] .stage")


def test_a_corrected_sentence_says_that_it_has_changed_since_done(workbench_on, page, project):
    workbench = workbench_on(anno("old boats leak", "old > boats"), name="first.anno")
    workbench.retype("old > leak")
    expect(tab_of(workbench)).to_have_text("changed since done")
    workbench.expect_status("Saved as a draft")
    page.reload()
    expect(tab_of(workbench)).to_have_text("changed since done")
    expect(workbench.notices).to_contain_text("holds the version finished by first.anno")
    workbench.button("Back to the final version").click()
    expect(tab_of(workbench)).to_have_text("done")
    workbench.expect_text("old > boats")
    assert ("me", "draft", "old > leak") in project.revisions()


@pytest.mark.parametrize(("keep", "kept"), [("mine", "boats > leak"), ("the other", "old > boats")])
def test_the_version_that_is_kept_after_done_in_two_tabs_is_final(
    workbench_on, project, keep, kept
):
    first = workbench_on(anno("old boats leak", "old > leak"))
    second = WorkbenchPage(first.page.context.new_page()).open(first.page.url)
    first.retype("old > boats")
    first.press("Control+Enter")
    expect(first.notices).to_contain_text("That was the last sentence")
    second.retype("boats > leak")
    second.press("Control+Enter")
    expect(second.notices).to_contain_text("which should be final?")
    second.button(f"Keep {keep}").click()
    expect(second.notices).to_be_empty()
    expect(tab_of(second)).to_have_text("done")
    second.expect_text(kept)
    assert kept in project.export("gfl")


def test_a_done_that_clashed_is_found_again_from_the_next_sentence(workbench_on, project):
    workbench = workbench_on(TWO, format="tokens", parse=True)
    predicted = project.open().states["gfl"].start.text
    project.tab().done("boats > old")
    workbench.press("Control+Enter")
    workbench.expect_place("2 of 2")
    workbench.notices.get_by_role("link", name="Go to it").click()
    workbench.button("Keep mine").click()
    expect(tab_of(workbench)).to_have_text("done")
    assert predicted in project.export("gfl")


def test_a_restored_done_version_is_final_and_the_draft_stays(workbench_on, page, project):
    workbench = workbench_on(anno("old boats leak", "old > boats"), name="first.anno")
    project.tab().done("old > leak")
    page.reload()
    for text in ("leak**", "boats > leak"):
        workbench.retype(text)
        workbench.expect_status("Saved as a draft")
    workbench.button("History").click()
    workbench.button("first.anno").click()
    workbench.button("Restore as done").click()
    expect(tab_of(workbench)).to_have_text("done")
    assert "old > boats" in project.export("gfl")

    workbench.button("History").click()
    drafts = page.locator(".events button:visible").filter(has_text="draft")
    expect(drafts).to_have_count(1)
    drafts.click()
    expect(page.locator("dialog pre").last).to_have_text("boats > leak")
    workbench.button("autosaves").click()
    drafts.last.click()
    assert ("me", "draft", "leak**") in project.revisions()
    expect(page.locator("dialog pre").last).not_to_have_text("boats > leak")


def test_skipping_a_final_sentence_asks_and_can_be_undone(workbench_on, page, project):
    workbench = workbench_on(
        anno("old boats", "old > boats") + anno("gulls beg", "gulls > beg", "s2")
    )
    exported = project.export("gfl")
    workbench.button("Skip").click()
    expect(page.locator("dialog")).to_contain_text("1 finished annotation out of the export")
    workbench.press("Escape")
    expect(page.locator("dialog")).to_have_count(0)
    assert project.export("gfl") == exported
    for undo in (page.locator("#toast button"), workbench.button("Undo the skip")):
        workbench.button("Skip").click()
        workbench.button("Skip it").click()
        workbench.expect_place("2 of 2")
        if undo.count() == 0:
            workbench.press("PageUp")
            expect(tab_of(workbench)).to_have_text("skipped")
            assert "old > boats" not in project.export("gfl")
        undo.click()
        workbench.expect_place("1 of 2")
        expect(tab_of(workbench)).to_have_text("done")
        assert project.export("gfl") == exported


def test_done_on_an_untouched_empty_annotation_asks(workbench_on, page, project):
    workbench = workbench_on(TWO, layer="ud", format="tokens")
    workbench.press("Control+Enter")
    expect(page.locator("dialog")).to_contain_text("Nothing is annotated here")
    workbench.press("Control+Enter", "Escape")
    expect(page.locator("dialog")).to_have_count(0)
    assert project.revisions("ud") == []
    workbench.press("Control+Enter")
    expect(workbench.button("Mark it done")).to_be_focused()
    with page.expect_response(lambda response: "layers/ud" in response.url):
        workbench.press("Enter")
    workbench.expect_place("2 of 2")
    assert project.open().states["ud"].stage == "done"
