import re

import pytest
from playwright.sync_api import expect

from tests.browser.workbench_page import Bench, download
from tests.support.framebanks import read_with_nltk

SALE = "😀 The old sailor bought a goat from my aunt ."


@pytest.fixture
def frames_on(project, bench_on):
    """Opens a sentence that has its syntax, and these frames."""

    def open_bench(tokens, text="", parse=True):
        bench = bench_on(tokens, "ud", format="tokens", parse=parse)
        project.switch_on("frames")
        project.tab("frames").save(text)
        return bench.open(bench.page.url.replace("layer=ud", "layer=frames"))

    return open_bench


def element(page, role):
    return page.locator("#picture .element").filter(has_text=re.compile(rf"^\s*{role}\b"))


def slot(page, role):
    return page.locator("#word-help .keyed").get_by_role("button", name=re.compile(rf"{role}$"))


def test_paste_correct_a_frame_and_a_span_and_export(page, new_server, data, tmp_path, monkeypatch):
    bench = Bench(page)
    page.goto(new_server.url)
    page.get_by_label("Text to annotate").fill("The sailor bought a goat from my aunt.")
    page.get_by_role("button", name="Annotate").click()
    page.get_by_role("tab", name="Frames").click()
    expect(element(page, "Goods")).to_have_class(re.compile("provisional"))

    bench.word(2).click()
    bench.press("c")
    bench.choose("Getting")
    expect(page.locator("#word-help h2")).to_contain_text("Getting")
    slot(page, "Theme").click()
    bench.drag(bench.word(3), bench.word(7))
    expect(bench.editor).to_contain_text("Theme: a .. aunt")
    bench.press("Control+Enter")
    expect(page.get_by_role("tab", name="Frames")).to_contain_text("done")

    page.goto(f"{new_server.url}/corpora/1/export")
    found = read_with_nltk(download(page, "framenet").read_text(), data, tmp_path, monkeypatch)
    elements = {"Recipient": "The sailor", "Theme": "a goat from my aunt"}
    assert ("Getting", ["bought"], elements) in found


def test_a_frame_is_picked_and_its_slots_are_filled(frames_on, page):
    bench = frames_on(SALE)
    expect(bench.word(4)).to_have_class(re.compile("evoking"))
    expect(bench.word(10)).not_to_have_class(re.compile("evoking"))
    bench.word(4).click()
    expect(page.get_by_role("option", selected=True).last).to_contain_text("Commerce_buy")
    bench.press("Enter")

    expect(page.locator("#word-help .core button")).to_have_text(["1Buyer", "2Goods"])
    bench.press("1")
    expect(slot(page, "Buyer")).to_have_attribute("aria-pressed", "true")
    bench.word(3).click(modifiers=["Alt"])
    expect(bench.editor).to_contain_text("Buyer: sailor")
    slot(page, "Seller").click()
    bench.word(9).click()
    expect(bench.editor).to_contain_text("Seller: from my aunt")
    slot(page, "Goods").click()
    bench.press("o")
    bench.choose("INI")
    expect(element(page, "Goods: INI")).to_be_visible()
    bench.drag(bench.word(6), bench.word(5))
    bench.choose("Goods")
    element(page, "Buyer").click()
    bench.drag(bench.word(1), bench.word(3))
    bench.expect_text(
        "bought = Commerce_buy buy.v",
        "  Buyer: The old sailor",
        "  Seller: from my aunt",
        "  Goods: a goat",
    )
    expect(bench.problems).to_have_text("No problems")

    bench.word(4).click()
    bench.press("c")
    bench.choose("Commerce_pay")
    expect(element(page, "Seller")).to_be_visible()
    element(page, "Seller").click()
    bench.press("Delete")
    expect(element(page, "Seller")).to_have_count(0)


def test_slots_are_filled_by_keyboard_alone(frames_on, page):
    bench = frames_on(SALE, "bought = Commerce_buy")
    bench.press(".", "2")
    expect(slot(page, "Goods")).to_have_attribute("aria-pressed", "true")
    bench.press("ArrowRight", "Shift+ArrowRight", "Enter")
    bench.expect_text("bought = Commerce_buy", "  Goods: a goat")


def test_each_prediction_is_accepted_or_rejected_with_one_key(project, bench_on, page):
    project.switch_on("frames")
    bench = bench_on("She bought a house and sold a car .", "frames", format="tokens", parse=True)
    names = page.locator("#picture .name")
    expect(names.first).to_contain_text("Commerce_buy")
    proposed = names.count()
    bench.press(".", "a")
    expect(page.locator("#picture .name.provisional")).to_have_count(proposed - 1)
    expect(names.nth(1)).to_have_class(re.compile("cursor"))
    bench.press("Delete")
    expect(names).to_have_count(proposed - 1)
    expect(element(page, "Buyer").first).not_to_have_class(re.compile("provisional"))


def test_spans_stay_on_their_words_in_right_to_left_text_and_after_a_split(frames_on, page):
    bench = frames_on("הילד קנה עז לבנה", "קנה = Commerce_buy", parse=False)
    bench.word(1).click()
    slot(page, "Goods").click()
    bench.drag(bench.word(2), bench.word(3))
    expect(bench.editor).to_contain_text("Goods: עז לבנה")
    goods = element(page, "Goods").bounding_box()
    first, last = (page.locator(f"#picture [data-node=w{n}]").bounding_box() for n in (2, 3))
    assert last["x"] < first["x"]
    assert goods["x"] == pytest.approx(last["x"], abs=3)
    assert goods["x"] + goods["width"] == pytest.approx(first["x"] + first["width"], abs=3)

    bench.press("Escape")
    bench.word(0).click()
    bench.press("t")
    page.keyboard.type("ה ילד\n")
    expect(page.locator("#strip .word")).to_have_count(5)
    element(page, "Goods").hover()
    expect(page.locator("#strip .lit")).to_have_text(["עז", "לבנה"])
