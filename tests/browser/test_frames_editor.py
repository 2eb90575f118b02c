import re

import pytest
from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage, download
from tests.support.framebanks import read_with_nltk

SALE = "😀 The old sailor bought a goat from my aunt ."


@pytest.fixture
def frames_on(project, workbench_on):
    """Opens a sentence that has its syntax, and these frames."""

    def open_workbench(tokens, text="", parse=True):
        workbench = workbench_on(tokens, "ud", format="tokens", parse=parse)
        project.switch_on("frames")
        project.tab("frames").save(text)
        return workbench.open(workbench.page.url.replace("layer=ud", "layer=frames"))

    return open_workbench


def element(page, role):
    return page.locator("#picture .element").filter(has_text=re.compile(rf"^\s*{role}\b"))


def slot(page, role):
    return page.locator("#word-help .keyed").get_by_role("button", name=re.compile(rf"{role}$"))


def test_paste_correct_a_frame_and_a_span_and_export(page, new_server, data, tmp_path, monkeypatch):
    workbench = WorkbenchPage(page)
    page.goto(new_server.url)
    page.get_by_label("Text to annotate").fill("The sailor bought a goat from my aunt.")
    page.get_by_role("button", name="Annotate").click()
    page.get_by_role("tab", name="Frames").click()
    expect(element(page, "Goods")).to_have_class(re.compile("provisional"))

    workbench.word(2).click()
    workbench.press("c")
    workbench.choose("Getting")
    expect(page.locator("#word-help h2")).to_contain_text("Getting")
    slot(page, "Theme").click()
    workbench.drag(workbench.word(3), workbench.word(7))
    expect(workbench.editor).to_contain_text("Theme: a .. aunt")
    workbench.press("Control+Enter")
    expect(page.get_by_role("tab", name="Frames")).to_contain_text("done")

    page.goto(f"{new_server.url}/corpora/1/export")
    found = read_with_nltk(download(page, "framenet").read_text(), data, tmp_path, monkeypatch)
    elements = {"Recipient": "The sailor", "Theme": "a goat from my aunt"}
    assert ("Getting", ["bought"], elements) in found


def test_a_frame_is_picked_and_its_slots_are_filled(frames_on, page):
    workbench = frames_on(SALE)
    expect(workbench.word(4)).to_have_class(re.compile("evoking"))
    expect(workbench.word(10)).not_to_have_class(re.compile("evoking"))
    workbench.word(4).click()
    expect(page.get_by_role("option", selected=True).last).to_contain_text("Commerce_buy")
    workbench.press("Enter")

    expect(page.locator("#word-help .core button")).to_have_text(["1Buyer", "2Goods"])
    workbench.press("1")
    expect(slot(page, "Buyer")).to_have_attribute("aria-pressed", "true")
    workbench.word(3).click(modifiers=["Alt"])
    expect(workbench.editor).to_contain_text("Buyer: sailor")
    slot(page, "Seller").click()
    workbench.word(9).click()
    expect(workbench.editor).to_contain_text("Seller: from my aunt")
    slot(page, "Goods").click()
    workbench.press("o")
    workbench.choose("INI")
    expect(element(page, "Goods: INI")).to_be_visible()
    workbench.drag(workbench.word(6), workbench.word(5))
    workbench.choose("Goods")
    element(page, "Buyer").click()
    workbench.drag(workbench.word(1), workbench.word(3))
    workbench.expect_text(
        "bought = Commerce_buy buy.v",
        "  Buyer: The old sailor",
        "  Seller: from my aunt",
        "  Goods: a goat",
    )
    expect(workbench.problems).to_have_text("No problems")

    workbench.word(4).click()
    workbench.press("c")
    workbench.choose("Commerce_pay")
    expect(element(page, "Seller")).to_be_visible()
    element(page, "Seller").click()
    workbench.press("Delete")
    expect(element(page, "Seller")).to_have_count(0)


def test_slots_are_filled_by_keyboard_alone(frames_on, page):
    workbench = frames_on(SALE, "bought = Commerce_buy")
    workbench.press(".", "2")
    expect(slot(page, "Goods")).to_have_attribute("aria-pressed", "true")
    workbench.press("ArrowRight", "Shift+ArrowRight", "Enter")
    workbench.expect_text("bought = Commerce_buy", "  Goods: a goat")


def test_each_prediction_is_accepted_or_rejected_with_one_key(project, workbench_on, page):
    project.switch_on("frames")
    workbench = workbench_on(
        "She bought a house and sold a car .", "frames", format="tokens", parse=True
    )
    names = page.locator("#picture .name")
    expect(names.first).to_contain_text("Commerce_buy")
    proposed = names.count()
    workbench.press(".", "a")
    expect(page.locator("#picture .name.provisional")).to_have_count(proposed - 1)
    expect(names.nth(1)).to_have_class(re.compile("cursor"))
    workbench.press("Delete")
    expect(names).to_have_count(proposed - 1)
    expect(element(page, "Buyer").first).not_to_have_class(re.compile("provisional"))


def test_spans_stay_on_their_words_in_right_to_left_text_and_after_a_split(frames_on, page):
    workbench = frames_on("הילד קנה עז לבנה", "קנה = Commerce_buy", parse=False)
    workbench.word(1).click()
    slot(page, "Goods").click()
    workbench.drag(workbench.word(2), workbench.word(3))
    expect(workbench.editor).to_contain_text("Goods: עז לבנה")
    goods = element(page, "Goods").bounding_box()
    first, last = (page.locator(f"#picture [data-node=w{n}]").bounding_box() for n in (2, 3))
    assert last["x"] < first["x"]
    assert goods["x"] == pytest.approx(last["x"], abs=3)
    assert goods["x"] + goods["width"] == pytest.approx(first["x"] + first["width"], abs=3)

    workbench.press("Escape")
    workbench.word(0).click()
    workbench.press("t")
    page.keyboard.type("ה ילד\n")
    expect(page.locator("#strip .word")).to_have_count(5)
    element(page, "Goods").hover()
    expect(page.locator("#strip .lit")).to_have_text(["עז", "לבנה"])


def test_a_click_takes_another_likely_frame(page, project, workbench_on):
    project.switch_on("frames")
    workbench = workbench_on("They saw a sharp line .", "frames", format="tokens", parse=True)
    workbench.word(4).click()
    other = page.locator("#word-help .candidate").nth(1)
    frame = other.inner_text().split()[0]
    expect(workbench.editor).not_to_contain_text(f"line = {frame}")
    other.click()
    expect(workbench.editor).to_contain_text(f"line = {frame}")
