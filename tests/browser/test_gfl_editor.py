import pytest
from playwright.sync_api import expect

from tests.support.projects import anno

SENTENCE = "the goat and the sheep woke up"


def test_an_error_is_underlined_explained_and_mended_in_one_click(workbench_on, page):
    workbench = workbench_on(anno("😀 the goat saw the sheep", "goat > saw"))
    workbench.retype("😀 the > goat")
    expect(workbench.problems).to_contain_text("the occurs twice: write the~1 or the~2")
    expect(page.locator(".cm-lintRange-error")).to_have_text("the")
    expect(page.locator("#picture .stale .node").first).to_be_visible()
    workbench.press("Control+Enter")
    expect(page.locator("#toast")).to_contain_text("Mend the errors first")
    workbench.button("Write the~1").click()
    workbench.expect_text("😀 the~1 > goat")
    expect(page.locator("#picture .stale")).to_have_count(0)
    expect(page.locator("#measures")).to_contain_text("4 trees")


def test_a_conflict_is_marked_in_the_picture(workbench_on):
    workbench = workbench_on(anno(SENTENCE, "goat > sheep\nsheep > goat"))
    expect(workbench.node("goat")).to_contain_class("faulty")


def test_clicks_and_drags_draw_arcs_keep_comments_and_can_be_undone(workbench_on):
    before = ["goat > sheep // not sure", "up > woke"]
    workbench = workbench_on(anno(SENTENCE, "\n".join(before)))
    workbench.node("goat").click()
    workbench.node("woke").click()
    expect(workbench.editor).not_to_contain_text("goat > sheep")
    expect(workbench.editor).to_contain_text("// not sure")
    workbench.word(0).drag_to(workbench.node("goat"))
    expect(workbench.edges).to_have_count(3)
    workbench.press("Control+Z", "Control+Z")
    workbench.expect_text(*before)
    workbench.press("Control+Shift+Z", "Control+Shift+Z")
    expect(workbench.edges).to_have_count(3)
    expect(workbench.editor).to_contain_text("the~1")


def test_a_whole_annotation_by_keyboard(workbench_on, project, page):
    workbench = workbench_on(SENTENCE, format="tokens")
    right, left = "ArrowRight", "ArrowLeft"
    steps = [
        [right, "Enter", right, "Enter"],
        [right, "Space", right, "Space", right, right, "Space", "c"],
        [right, "Shift+ArrowRight", "m"],
        ["r"],
        [left, left, left, left, "ArrowUp", "Enter", right, right, right, right, "Enter"],
    ]
    for keys in steps:
        before = workbench.editor.text_content()
        workbench.press(*keys)
        expect(workbench.editor).not_to_have_text(before)
    workbench.press("Control+Enter")
    expect(page.get_by_role("tab", name="GFL")).to_contain_text("done")
    *_, (_, state, text) = project.revisions()
    assert state == "done"
    assert sorted(text.split("\n")) == [
        "$a :: {goat sheep} :: {and}",
        "$a > [woke up]**",
        "the~1 > goat",
        "the~2 > sheep",  # The parser's, which the picture showed.
    ]


def test_hovering_lights_a_word_in_all_three_places(workbench_on, page):
    workbench = workbench_on(anno(SENTENCE, "goat > [woke up]"))
    workbench.word(6).hover()
    expect(workbench.node("woke up")).to_contain_class("lit")
    expect(workbench.word(5)).to_contain_class("lit")
    expect(workbench.editor.locator(".lit").first).to_contain_text("woke")
    workbench.editor.locator(".cm-line").hover(position={"x": 20, "y": 10})
    expect(workbench.word(1)).to_contain_class("lit")
    expect(workbench.node("goat")).to_contain_class("lit")


def test_tab_completes_a_word_and_enter_does_not(workbench_on):
    workbench = workbench_on(SENTENCE, format="tokens")
    workbench.retype("she")
    expect(workbench.page.locator(".cm-tooltip-autocomplete")).to_be_visible()
    workbench.press("Tab")
    workbench.page.keyboard.type(" > wo\n")
    workbench.expect_text("sheep > wo", "")


def test_accepting_makes_a_proposal_solid(workbench_on, page):
    workbench = workbench_on("The goat ate my map", format="tokens", parse=True)
    expect(page.locator("#picture .edge.provisional")).to_have_count(5)
    workbench.word(1).click()
    workbench.press("a")
    expect(page.locator("#picture .edge.provisional")).to_have_count(4)
    workbench.expect_status("Saved")
    page.reload()
    expect(page.locator("#picture .edge.provisional")).to_have_count(4)


def test_one_key_goes_to_the_next_doubt(workbench_on, page):
    workbench = workbench_on(
        "that that up of the of had had buffalo by off", format="tokens", parse=True
    )
    workbench.press("n")
    expect(page.locator("#strip .cursor")).to_contain_class("doubtful")
    expect(page.locator("#word-help")).to_contain_text("%")


def test_right_to_left_words_keep_their_order(workbench_on):
    workbench = workbench_on(anno("החתול ישן היום", "החתול > ישן"))
    assert workbench.word(0).bounding_box()["x"] > workbench.word(1).bounding_box()["x"]
    line = workbench.editor.locator(".cm-line")
    expect(line).to_have_css("direction", "rtl")
    arrow, box = line.locator(".operator").bounding_box(), line.bounding_box()
    assert arrow["x"] > box["x"] + box["width"] / 2


def test_markup_in_a_token_stays_text(workbench_on, page):
    token = "<img/src=x/onerror=alert(1)>"
    workbench = workbench_on(f"{token} leaks", format="tokens")
    workbench.word(0).click()
    workbench.word(1).click()
    expect(workbench.node(token)).to_be_visible()
    expect(page.locator("#editor img")).to_have_count(0)


@pytest.mark.parametrize(("kind", "opening"), [("SVG", b"<?xml"), ("PDF", b"%PDF")])
def test_the_picture_can_be_downloaded(workbench_on, page, kind, opening):
    workbench = workbench_on(anno(SENTENCE, "goat > woke"))
    workbench.button("Download").click()
    with page.expect_download() as started:
        workbench.button(kind).click()
    assert started.value.path().read_bytes().startswith(opening)
