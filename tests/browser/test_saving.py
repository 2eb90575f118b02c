from contextlib import closing

from playwright.sync_api import expect

from annotator.corpus.preannotation import request_parses
from annotator.store.engine import Store
from tests.browser.bench import Bench
from tests.projects import Project, anno, everything_in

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
        assert project.revisions() == [("me", "done", "old > boats")]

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
