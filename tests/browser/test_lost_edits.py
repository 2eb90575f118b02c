"""What a person does quickly, twice, or while the server is away is done once, and kept."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from annotator.store.engine import Store
from tests.browser.workbench_page import WorkbenchPage
from tests.support.projects import Project

THREE = "old boats leak\ngulls beg loudly\nnets dry slowly\n"
CAKE = "She ate a cake at the party with her hands"


def hold(page, pattern):
    """Requests wait in the list until the test lets them go."""
    held = []
    page.route(pattern, lambda route: held.append(route))
    return held


def enter_lemma(workbench, lemma):
    workbench.word(1).click()
    workbench.press("m")
    workbench.choose(lemma)


def stages(project, layer="gfl"):
    return [project.open(number).states[layer].stage for number in range(len(project.ids))]


@pytest.mark.parametrize("key", ["]", "PageDown", "Control+Enter"])
def test_an_edit_is_saved_though_one_moves_on_before_it_is_made(workbench_on, page, project, key):
    workbench = workbench_on(THREE, layer="ud", format="tokens", parse=True)
    held = hold(page, "**/live/view")
    with page.expect_request("**/live/view"):
        enter_lemma(workbench, "dinghy")
    workbench.press(key)
    with page.expect_response("**/layers/ud"):
        page.unroute_all()
        assert held
    assert "\tdinghy\t" in project.revisions("ud")[-1][2]
    if key == "]":
        expect(page.get_by_role("tab", name="UD")).to_contain_text("draft")
        workbench.press("[", "Control+z")
        expect(workbench.cell(1, "lemma")).to_have_text("boat")
    else:
        workbench.expect_place("2 of 3")
    assert [state for _, state, _ in project.revisions("gfl")] == ["predicted"]


def test_undo_takes_back_the_edit_that_is_still_under_way(workbench_on, page):
    workbench = workbench_on(THREE, layer="ud", format="tokens", parse=True)
    enter_lemma(workbench, "ship")
    expect(workbench.cell(1, "lemma")).to_have_text("ship")
    hold(page, "**/live/view")
    with page.expect_request("**/live/view"):
        enter_lemma(workbench, "dinghy")
    workbench.press("Control+z")
    page.unroute_all()
    expect(workbench.button("Redo")).to_be_enabled()
    expect(workbench.cell(1, "lemma")).to_have_text("ship")


def test_an_edit_waits_while_the_server_is_away_and_the_page_says_so(workbench_on, page, project):
    workbench = workbench_on(THREE, layer="ud", format="tokens", parse=True)
    page.context.set_offline(True)
    enter_lemma(workbench, "dinghy")
    expect(workbench.problems).to_contain_text("Your edit will be made when it is back")
    expect(page.locator("#picture > svg")).to_contain_class("stale")
    workbench.press("PageDown")
    expect(page.locator("#toast")).to_contain_text("waiting for the server")
    workbench.expect_place("1 of 3")
    page.context.set_offline(False)
    workbench.expect_status("Saved")
    expect(workbench.problems).to_have_text("No problems")
    assert "\tdinghy\t" in project.revisions("ud")[-1][2]


def test_a_searched_list_takes_what_is_typed_while_the_server_is_away(workbench_on, page, project):
    project.switch_on("amr")
    workbench = workbench_on("# ::snt old boats leak\n(l / leak-01)\n", layer="amr", name="one.amr")
    page.context.set_offline(True)
    workbench.node("leak-01").dblclick()
    workbench.choose("drip-01")
    expect(workbench.problems).to_contain_text("Your edit will be made")
    page.context.set_offline(False)
    workbench.expect_text("(l / drip-01)")


def test_the_picture_is_dimmed_while_typing_cannot_be_checked(page, new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        Project(store, parser, renderer).add(THREE, format="tokens", parse=True)
    workbench = WorkbenchPage(page).open(f"{new_server.url}/sentences/1")
    new_server.kill()
    workbench.retype("old > nets")
    expect(workbench.problems).to_contain_text("Not checked, and the picture is out of date")
    expect(page.locator("#picture > svg")).to_contain_class("stale")
    expect(page.locator("#measures")).to_be_empty()
    new_server.start()
    expect(workbench.problems).to_contain_text("nets")


def test_the_next_sentence_shows_what_was_just_done_elsewhere(page, server, project):
    project.add(THREE, format="tokens", parse=True)
    with page.expect_response(f"**/sentences/{project.ids[1]}/sheets*"):
        workbench = WorkbenchPage(page).open(f"{server.url}/sentences/{project.ids[0]}")
    project.tab(number=1).done("gulls > beg")
    workbench.press("PageDown")
    workbench.expect_text("gulls > beg")
    expect(page.get_by_role("tab", name="GFL")).to_contain_text("done")

    project.tab(number=1).done("beg < loudly")
    page.evaluate("dispatchEvent(new Event('focus'))")
    workbench.expect_text("beg < loudly")


@pytest.mark.parametrize("fragment", ["with > cake", "(at the party) > ate"])
def test_done_keeps_the_tree_that_the_picture_shows(workbench_on, page, project, fragment):
    workbench = workbench_on(CAKE, format="tokens", parse=True)
    workbench.retype(fragment)
    workbench.expect_status("Saved")
    expect(page.locator("#offer")).to_contain_text("Done adds")
    expect(page.locator("#measures")).to_contain_text("Your text alone")
    with page.expect_request("**/layers/gfl"), page.expect_request("**/live/view") as adopting:
        workbench.press("Control+Enter")
    expect(workbench.notices).to_contain_text("That was the last sentence")
    typed = adopting.value.post_data_json | {"adopt": None}
    headers = {"X-CSRFToken": page.locator("meta[name=csrf-token]").get_attribute("content")}
    shown = page.request.post(adopting.value.url, data=typed, headers=headers).json()["view"]
    final = project.open().states["gfl"]
    assert final.stage == "done"
    assert {(e.head, e.dependent) for e in final.view.graph.edges} == {
        (e["head"], e["dependent"]) for e in shown["graph"]["edges"]
    }
    assert len(final.view.graph.edges) >= 10


def test_the_fragment_alone_can_be_made_final(workbench_on, page, project):
    workbench = workbench_on(CAKE, format="tokens", parse=True)
    workbench.retype("with > cake")
    workbench.button("Finish without them").click()
    expect(workbench.notices).to_contain_text("That was the last sentence")
    assert project.revisions()[-1] == ("me", "done", "with > cake")
    expect(page.locator("#offer")).to_be_hidden()


def test_a_double_click_or_a_held_key_finishes_one_sentence(workbench_on, page, project):
    workbench = workbench_on(THREE + "tides turn\n", format="tokens", parse=True)
    page.locator("#done").dblclick(delay=60)
    workbench.expect_place("2 of 4")
    page.keyboard.down("Control")
    for _ in range(3):
        page.keyboard.down("Enter")
    page.keyboard.up("Enter")
    page.keyboard.up("Control")
    workbench.press("PageDown")
    workbench.expect_place("4 of 4")
    page.locator("#previous").dblclick()
    workbench.expect_place("2 of 4")
    assert stages(project) == ["done", "done", "predicted", "predicted"]


def test_a_double_click_opens_a_dialog_and_a_comment_is_sent_once(workbench_on, page, project):
    workbench = workbench_on(THREE, format="tokens")
    workbench.button("Flag").dblclick()
    workbench.button("Comments").dblclick()
    page.keyboard.type("Is it a noun?")
    held = hold(page, "**/comments*")
    with page.expect_request("**/comments*"):
        workbench.press("Control+Enter", "Control+Enter")
    expect(page.locator("dialog")).to_have_count(1)
    assert len(held) == 1
    page.unroute_all()
    expect(page.locator(".comments article")).to_have_count(1)
    assert project.open().flagged


def test_a_form_is_sent_once_however_slow_its_answer(page, server, project):
    page.goto(f"{server.url}/corpora/{project.corpus.id}/settings")
    form = page.locator("main form[method=post]").first
    sent = form.evaluate("""form => {
        const sent = [];
        addEventListener("submit", (event) => sent.push(!event.defaultPrevented));
        form.requestSubmit();
        form.requestSubmit();
        return sent;
    }""")
    assert sent == [True, False]


def test_the_playground_keeps_corrections_while_its_sentence_is_edited(page, server):
    workbench = WorkbenchPage(page).open(f"{server.url}/playground#text=Old+boats+leak&layer=ud")
    enter_lemma(workbench, "dinghy")
    expect(workbench.cell(1, "lemma")).to_have_text("dinghy")
    sentence = page.get_by_role("textbox", name="Sentence")
    for text, word in [("Old boats leak ", 1), ("The old boats leak", 2), ("Old boats leak", 1)]:
        with page.expect_response("**/playground/parse"):
            sentence.fill(text)
        expect(page.locator("#word-table tbody tr")).to_have_count(len(text.split()))
        expect(workbench.cell(word, "lemma")).to_have_text("dinghy")
        expect(workbench.cell(word, "lemma")).not_to_contain_class("provisional")
        expect(workbench.cell(word, "head")).to_contain_text("leak")
    sentence.fill("Gulls beg loudly")
    expect(workbench.cell(1, "lemma")).to_have_text("beg")
    page.context.set_offline(True)
    sentence.fill("Old boats leak")
    expect(page.get_by_text("of an earlier sentence")).to_be_visible()
    page.context.set_offline(False)
    expect(workbench.cell(1, "lemma")).to_have_text("dinghy")


def test_the_playgrounds_link_holds_refused_arcs_and_the_kind_of_picture(page, server):
    workbench = WorkbenchPage(page).open(f"{server.url}/playground#text={CAKE}&layer=ud")
    workbench.button("Graph").click()
    page.get_by_role("tab", name="GFL").click()
    workbench.button("Start empty").click()
    expect(page.locator("#picture .edge.offered")).to_have_count(10)
    workbench.word(7).click()
    head = page.locator("#word-help dt:text-is('head') + dd")
    expect(head).to_have_text("ate")
    workbench.press("Delete")
    expect(head).not_to_have_text("ate")

    other = WorkbenchPage(page.context.new_page()).open(page.url)
    other.word(7).click()
    expect(other.page.locator("#word-help dt:text-is('head') + dd")).to_have_text(head.inner_text())
    other.page.get_by_role("tab", name="UD").click()
    expect(other.button("Graph")).to_have_attribute("aria-pressed", "true")
