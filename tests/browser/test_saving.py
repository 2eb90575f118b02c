from contextlib import closing

import pytest
from playwright.sync_api import expect

from annotator.models.preannotation import request_parses
from annotator.store.engine import Store
from tests.browser.workbench_page import Bench
from tests.support.projects import Project, anno, everything_in

TWO = "old boats leak\ngulls beg loudly\n"


def test_edits_are_there_after_leaving_at_once(bench_on, page, server):
    bench = bench_on(TWO, format="tokens")
    url = page.url
    bench.retype("old > (boats")
    page.goto(f"{server.url}/tutorial")
    bench.open(url).expect_text("old > (boats")


def test_predictions_that_come_late_fill_the_other_layers(page, server, project):
    project.add("Old boats leak.", format="lines")

    def awaiting(route):
        route.fulfill(json=route.fetch().json() | {"awaits_parser": True})

    page.route("**/sheets*", awaiting)
    bench = Bench(page).open(f"{server.url}/sentences/{project.ids[0]}")
    bench.retype("Old > boats")
    bench.expect_status("Saved")
    with project.changing() as (session, corpus):
        request_parses(session, corpus, project.parser)
    project.parse()
    page.unroute_all(behavior="wait")
    expect(page.get_by_role("tab", name="UD")).to_contain_text("predicted")
    bench.expect_text("Old > boats")
    page.get_by_role("tab", name="UD").click()
    expect(bench.cell(1, "deprel")).to_contain_text("nsubj")


def test_the_last_sentence_leads_on_to_the_export(bench_on, page):
    bench = bench_on(anno("old boats", "old > boats"))
    bench.press("Control+Enter")
    bench.notices.get_by_role("link", name="Export").click()
    expect(page.locator("#awaited")).to_contain_text("Included")


def test_work_is_kept_in_the_browser_while_the_server_is_away(page, new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        project = Project(store, parser, renderer)
        project.add(TWO, format="tokens")
        with page.expect_request_finished(lambda request: "/2/sheets" in request.url):
            bench = Bench(page).open(f"{new_server.url}/sentences/1")
        new_server.kill()
        bench.retype("old > boats")
        bench.press("Control+Enter")
        bench.expect_place("2 of 2")
        bench.retype("gulls > beg")
        bench.expect_status("kept in this browser")
        later = Bench(page.context.new_page())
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


def test_the_later_of_two_tabs_chooses(bench_on, page, project):
    first = bench_on(TWO, format="tokens")
    second = Bench(page.context.new_page()).open(page.url)
    first.retype("old > boats")
    first.expect_status("Saved")
    second.retype("boats > leak")
    expect(second.notices).to_contain_text("Both versions are kept")
    second.button("Keep mine").click()
    expect(second.notices).to_be_empty()
    second.expect_status("Saved")
    assert project.open().sheets["gfl"].start.text == "boats > leak"
    assert ("me", "draft", "old > boats") in project.revisions()


def test_only_looking_saves_nothing(bench_on, project, page):
    bench = bench_on(TWO, format="tokens", parse=True)
    before = everything_in(project.store)
    bench.word(0).click()
    bench.press("]", "PageDown")
    bench.expect_place("2 of 2")
    page.go_back()
    bench.expect_place("1 of 2")
    page.reload()
    bench.expect_place("1 of 2")
    assert everything_in(project.store) == before


def test_quick_keys_each_finish_their_own_sentence(bench_on, project):
    bench = bench_on("a b\nc d\ne f\ng h\n", format="tokens", parse=True)
    bench.press("Control+Enter", "Control+Shift+Enter", "Control+Enter")
    bench.expect_place("4 of 4")
    expect(bench.page.locator("#save-status")).to_be_empty()
    stages = [project.open(number).sheets["gfl"].stage for number in range(4)]
    assert stages == ["done", "skipped", "done", "predicted"]


def test_history_shows_differences_and_restores(bench_on, page):
    bench = bench_on(anno("old boats leak", "old > boats"), name="first.anno")
    bench.retype("old > leak")
    bench.button("History").click()
    expect(page.locator(".differences")).to_contain_text("1 difference")
    expect(page.get_by_label("Compare with").locator(":checked")).to_contain_text("first.anno")
    expect(page.locator(".differences del")).to_have_text("boats")
    expect(page.locator("dialog .edge.changed")).to_have_count(2)
    bench.button("first.anno").click()
    expect(page.locator("dialog pre")).to_have_text("old > boats")
    bench.button("Restore").click()
    bench.expect_text("old > boats")


def test_differing_annotations_are_settled_by_done(bench_on, project, page):
    project.add(anno("old boats", "old > boats"), "one.anno")
    bench = bench_on(anno("old boats", "boats > old"), name="two.anno")
    expect(bench.notices).to_contain_text("differ (one.anno, two.anno)")
    bench.press("Control+Enter")
    expect(bench.notices).to_contain_text("That was the last sentence")
    expect(bench.notices).not_to_contain_text("differ")
    assert "boats > old" in project.export("gfl")


def test_comments_flag_and_metadata_are_kept(bench_on, page):
    bench = bench_on(TWO, format="tokens")
    bench.press("!", ";")
    page.keyboard.type("Is <b>leak</b> a noun?")
    bench.press("Control+Enter")
    expect(page.locator(".comments")).to_contain_text("Is <b>leak</b> a noun?")
    bench.press("Escape", "i")
    page.keyboard.type("gloss")
    bench.press("Tab")
    page.keyboard.type("alt Boote lecken\n")
    expect(bench.word(1)).to_contain_text("Boote")
    page.reload()
    expect(bench.word(1)).to_contain_text("Boote")
    expect(bench.button("Flagged")).to_be_visible()
    expect(bench.button("Comments (1)")).to_be_visible()


def tab_of(bench):
    return bench.page.locator("#tabs [aria-selected=true] .stage")


def test_a_corrected_sentence_says_that_it_has_changed_since_done(bench_on, page, project):
    bench = bench_on(anno("old boats leak", "old > boats"), name="first.anno")
    bench.retype("old > leak")
    expect(tab_of(bench)).to_have_text("changed since done")
    bench.expect_status("Saved as a draft")
    page.reload()
    expect(tab_of(bench)).to_have_text("changed since done")
    expect(bench.notices).to_contain_text("holds the version that first.anno finished")
    bench.button("Back to the final version").click()
    expect(tab_of(bench)).to_have_text("done")
    bench.expect_text("old > boats")
    assert ("me", "draft", "old > leak") in project.revisions()


@pytest.mark.parametrize(("keep", "kept"), [("mine", "boats > leak"), ("the other", "old > boats")])
def test_the_version_that_is_kept_after_done_in_two_tabs_is_final(bench_on, project, keep, kept):
    first = bench_on(anno("old boats leak", "old > leak"))
    second = Bench(first.page.context.new_page()).open(first.page.url)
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


def test_a_done_that_clashed_is_found_again_from_the_next_sentence(bench_on, project):
    bench = bench_on(TWO, format="tokens", parse=True)
    predicted = project.open().sheets["gfl"].start.text
    project.tab().done("boats > old")
    bench.press("Control+Enter")
    bench.expect_place("2 of 2")
    bench.notices.get_by_role("link", name="Go to it").click()
    bench.button("Keep mine").click()
    expect(tab_of(bench)).to_have_text("done")
    assert predicted in project.export("gfl")


def test_a_restored_done_version_is_final_and_the_draft_stays(bench_on, page, project):
    bench = bench_on(anno("old boats leak", "old > boats"), name="first.anno")
    project.tab().done("old > leak")
    page.reload()
    for text in ("leak**", "boats > leak"):
        bench.retype(text)
        bench.expect_status("Saved as a draft")
    bench.button("History").click()
    bench.button("first.anno").click()
    bench.button("Restore as done").click()
    expect(tab_of(bench)).to_have_text("done")
    assert "old > boats" in project.export("gfl")

    bench.button("History").click()
    drafts = page.locator(".events button:visible").filter(has_text="draft")
    expect(drafts).to_have_count(1)
    drafts.click()
    expect(page.locator("dialog pre").last).to_have_text("boats > leak")
    bench.button("autosaves").click()
    drafts.last.click()
    assert ("me", "draft", "leak**") in project.revisions()
    expect(page.locator("dialog pre").last).not_to_have_text("boats > leak")


def test_skipping_a_final_sentence_asks_and_can_be_undone(bench_on, page, project):
    bench = bench_on(anno("old boats", "old > boats") + anno("gulls beg", "gulls > beg", "s2"))
    exported = project.export("gfl")
    bench.button("Skip").click()
    expect(page.locator("dialog")).to_contain_text("1 finished annotation out of the export")
    bench.press("Escape")
    expect(page.locator("dialog")).to_have_count(0)
    assert project.export("gfl") == exported
    for undo in (page.locator("#toast button"), bench.button("Undo the skip")):
        bench.button("Skip").click()
        bench.button("Skip it").click()
        bench.expect_place("2 of 2")
        if undo.count() == 0:
            bench.press("PageUp")
            expect(tab_of(bench)).to_have_text("skipped")
            assert "old > boats" not in project.export("gfl")
        undo.click()
        bench.expect_place("1 of 2")
        expect(tab_of(bench)).to_have_text("done")
        assert project.export("gfl") == exported


def test_done_on_an_untouched_empty_annotation_asks(bench_on, page, project):
    bench = bench_on(TWO, layer="ud", format="tokens")
    bench.press("Control+Enter")
    expect(page.locator("dialog")).to_contain_text("Nothing is annotated here")
    bench.press("Control+Enter", "Escape")
    expect(page.locator("dialog")).to_have_count(0)
    assert project.revisions("ud") == []
    bench.press("Control+Enter")
    expect(bench.button("Mark it done")).to_be_focused()
    with page.expect_response(lambda response: "layers/ud" in response.url):
        bench.press("Enter")
    bench.expect_place("2 of 2")
    assert project.open().sheets["ud"].stage == "done"
