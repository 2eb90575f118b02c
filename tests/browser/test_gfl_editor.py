import pytest
from playwright.sync_api import expect

from tests.support.projects import anno

SENTENCE = "the goat and the sheep woke up"


def test_an_error_is_underlined_explained_and_mended_in_one_click(bench_on, page):
    bench = bench_on(anno("😀 the goat saw the sheep", "goat > saw"))
    bench.retype("😀 the > goat")
    expect(bench.problems).to_contain_text("the occurs twice: write the~1 or the~2")
    expect(page.locator(".cm-lintRange-error")).to_have_text("the")
    expect(page.locator("#picture .stale .node").first).to_be_visible()
    bench.press("Control+Enter")
    expect(page.locator("#toast")).to_contain_text("Mend the errors first")
    bench.button("Write the~1").click()
    bench.expect_text("😀 the~1 > goat")
    expect(page.locator("#picture .stale")).to_have_count(0)
    expect(page.locator("#measures")).to_contain_text("4 trees")


def test_a_conflict_is_marked_in_the_picture(bench_on):
    bench = bench_on(anno(SENTENCE, "goat > sheep\nsheep > goat"))
    expect(bench.node("goat")).to_contain_class("faulty")


def test_clicks_and_drags_draw_arcs_keep_comments_and_can_be_undone(bench_on):
    before = ["goat > sheep // not sure", "up > woke"]
    bench = bench_on(anno(SENTENCE, "\n".join(before)))
    bench.node("goat").click()
    bench.node("woke").click()
    expect(bench.editor).not_to_contain_text("goat > sheep")
    expect(bench.editor).to_contain_text("// not sure")
    bench.word(0).drag_to(bench.node("goat"))
    expect(bench.edges).to_have_count(3)
    bench.press("Control+Z", "Control+Z")
    bench.expect_text(*before)
    bench.press("Control+Shift+Z", "Control+Shift+Z")
    expect(bench.edges).to_have_count(3)
    expect(bench.editor).to_contain_text("the~1")


def test_a_whole_annotation_by_keyboard(bench_on, project, page):
    bench = bench_on(SENTENCE, format="tokens")
    right, left = "ArrowRight", "ArrowLeft"
    steps = [
        [right, "Enter", right, "Enter"],
        [right, "Space", right, "Space", right, right, "Space", "c"],
        [right, "Shift+ArrowRight", "m"],
        ["r"],
        [left, left, left, left, "ArrowUp", "Enter", right, right, right, right, "Enter"],
    ]
    for keys in steps:
        before = bench.editor.text_content()
        bench.press(*keys)
        expect(bench.editor).not_to_have_text(before)
    bench.press("Control+Enter")
    expect(page.get_by_role("tab", name="GFL")).to_contain_text("done")
    *_, (_, state, text) = project.revisions()
    assert state == "done"
    assert sorted(text.split("\n")) == [
        "$a :: {goat sheep} :: {and}",
        "$a > [woke up]**",
        "the~1 > goat",
        "the~2 > sheep",  # The parser's, which the picture showed.
    ]


def test_hovering_lights_a_word_in_all_three_places(bench_on, page):
    bench = bench_on(anno(SENTENCE, "goat > [woke up]"))
    bench.word(6).hover()
    expect(bench.node("woke up")).to_contain_class("lit")
    expect(bench.word(5)).to_contain_class("lit")
    expect(bench.editor.locator(".lit").first).to_contain_text("woke")
    bench.editor.locator(".cm-line").hover(position={"x": 20, "y": 10})
    expect(bench.word(1)).to_contain_class("lit")
    expect(bench.node("goat")).to_contain_class("lit")


def test_tab_completes_a_word_and_enter_does_not(bench_on):
    bench = bench_on(SENTENCE, format="tokens")
    bench.retype("she")
    expect(bench.page.locator(".cm-tooltip-autocomplete")).to_be_visible()
    bench.press("Tab")
    bench.page.keyboard.type(" > wo\n")
    bench.expect_text("sheep > wo", "")


def test_accepting_makes_a_proposal_solid(bench_on, page):
    bench = bench_on("The goat ate my map", format="tokens", parse=True)
    expect(page.locator("#picture .edge.provisional")).to_have_count(5)
    bench.word(1).click()
    bench.press("a")
    expect(page.locator("#picture .edge.provisional")).to_have_count(4)
    bench.expect_status("Saved")
    page.reload()
    expect(page.locator("#picture .edge.provisional")).to_have_count(4)


def test_one_key_goes_to_the_next_doubt(bench_on, page):
    bench = bench_on("that that up of the of had had buffalo by off", format="tokens", parse=True)
    bench.press("n")
    expect(page.locator("#strip .cursor")).to_contain_class("doubtful")
    expect(page.locator("#word-help")).to_contain_text("%")


def test_right_to_left_words_keep_their_order(bench_on):
    bench = bench_on(anno("החתול ישן היום", "החתול > ישן"))
    assert bench.word(0).bounding_box()["x"] > bench.word(1).bounding_box()["x"]
    dependent, head = (word.bounding_box()["x"] for word in bench.editor.locator("[dir=rtl]").all())
    assert dependent < head


def test_markup_in_a_token_stays_text(bench_on, page):
    token = "<img/src=x/onerror=alert(1)>"
    bench = bench_on(f"{token} leaks", format="tokens")
    bench.word(0).click()
    bench.word(1).click()
    expect(bench.node(token)).to_be_visible()
    expect(page.locator("#desk img")).to_have_count(0)


@pytest.mark.parametrize(("kind", "opening"), [("SVG", b"<?xml"), ("PDF", b"%PDF")])
def test_the_picture_can_be_downloaded(bench_on, page, kind, opening):
    bench = bench_on(anno(SENTENCE, "goat > woke"))
    with page.expect_download() as started:
        bench.button(kind).click()
    assert started.value.path().read_bytes().startswith(opening)
