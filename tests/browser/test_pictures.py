"""Long sentences stay readable: wrapping, following, panes, folding, comparing and printing."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.pictures import legibility

CLAUSE = "the harbour authority said that several fishing boats stayed outside and"
WORDS = " ".join([CLAUSE] * 8).split()
TREE = "".join(
    f"{n}\t{word}\t{word}\tNOUN\t_\t_\t{head}\t{'nmod' if head else 'root'}\t_\t_\n"
    for n, word in enumerate(WORDS, 1)
    for head in [n - 1 if n % 11 else 1]
)
AMR = """# ::snt Ada Lovelace wants to sail
(w / want-01 :ARG0 (p / person :name (n / name :op1 "Ada"~e.0 :op2 "Lovelace"~e.1))
  :ARG1 (s / sail-01~e.4 :ARG0 p :manner (f / fast-02) :mod q7 :poss q8))
"""


def rows(page):
    return page.locator("#picture .word text").evaluate_all(
        "(words) => new Set(words.map((word) => word.getAttribute('y'))).size"
    )


def downloaded(page, kind):
    with page.expect_download() as started:
        page.get_by_role("button", name=kind).click()
    return started.value.path().read_text()


def test_eighty_words_wrap_to_panes_that_keep_their_size(workbench_on, page, server, project):
    page.set_viewport_size({"width": 1280, "height": 800})
    workbench = workbench_on(TREE + "\n", "ud", format="conllu")
    pane, paper = page.locator("#picture"), page.locator("#picture .paper")
    expect(paper).to_have_attribute("width", re.compile(r"^9\d\d\."))
    expect(pane).to_contain_class("more-below")
    seen = legibility(page)
    assert (seen.smallest, seen.beside) == (11, 0)

    workbench.word(87).click()
    expect(pane.locator("[data-node=w87]")).to_be_in_viewport(ratio=1)
    expect(pane).to_contain_class("more-above")
    workbench.word(76).hover()
    expect(pane.locator(".edge.lit .hint").last).to_have_text("the")
    workbench.button("Zoom in").click()
    assert legibility(page).smallest == pytest.approx(13.75)
    workbench.button("Fit").click()
    assert legibility(page)[1:3] == (0, 0)

    wide = rows(page)
    page.set_viewport_size({"width": 760, "height": 800})
    expect(paper).to_have_attribute("width", re.compile(r"^[4-7]\d\d\."))
    assert rows(page) > wide
    assert legibility(page).beside == 0
    page.set_viewport_size({"width": 1280, "height": 800})
    expect(paper).to_have_attribute("width", re.compile(r"^9\d\d\."))

    grown = pane.bounding_box()["height"]
    page.locator("#divider-down").hover()
    page.mouse.down()
    page.mouse.move(600, 520)
    page.mouse.up()
    height = pane.bounding_box()["height"]
    assert height < grown
    workbench.open(page.url)
    expect(pane).to_have_js_property("clientHeight", round(height))

    workbench.press("Shift+P")
    expect(page.locator("#word-table")).to_be_hidden()
    assert pane.bounding_box()["height"] > height
    workbench.press("e")
    expect(page.locator("#word-table :focus")).to_be_visible()

    workbench.button("Download").click()
    assert 'class="hint"' not in downloaded(page, "SVG")
    workbench.button("Download").click()
    page.get_by_label("Wrapped and folded").check()
    assert 'class="hint"' in downloaded(page, "SVG")
    workbench.button("Download").click()
    assert r"\depedge" in downloaded(page, "TikZ")

    project.tab("ud", 0).done(TREE.replace("nmod", "conj", 1))
    workbench.open(page.url).button("History").click()
    before, after = (page.locator("dialog .picture > svg > g").nth(side) for side in (0, 1))
    expect(after.locator(".edge.changed")).to_have_count(1)
    assert before.bounding_box()["x"] + 300 < after.bounding_box()["x"]
    opening = after.get_attribute("transform")
    page.locator("dialog").get_by_role("button", name="Zoom in").click()
    page.locator("dialog .picture").first.press("ArrowDown")
    assert opening != before.get_attribute("transform") == after.get_attribute("transform")

    page.goto(f"{server.url}/corpora/{project.corpus.id}?on=ud")
    page.get_by_role("link", name="Read or print").click()
    page.locator("svg.static").wait_for()
    assert legibility(page, ".entry .drawing")[:3] == (pytest.approx(11, abs=0.05), 0, 0)
    page.emulate_media(media="print")
    expect(page.get_by_role("button", name="Print")).to_be_hidden()


def test_a_graph_folds_and_so_do_its_problems(project, workbench_on, page):
    project.switch_on("amr")
    workbench = workbench_on(AMR, "amr", format="penman")
    name = page.locator("#picture .folded")
    expect(name).to_have_text(re.compile(r"person\s*“Ada Lovelace”"))
    assert legibility(page).smallest >= 11
    workbench.word(1).hover()
    expect(name).to_contain_class("lit")
    page.locator("#picture [data-fold]").click()
    expect(workbench.node('"Lovelace"')).to_be_visible()

    workbench.node("sail-01").click()
    workbench.press("z")
    expect(name).to_contain_text("3 more")
    expect(workbench.node("fast-02")).to_have_count(0)
    workbench.button("Unfold").click()
    expect(workbench.node("fast-02")).to_be_visible()

    count = workbench.problems.locator(".count button")
    expect(count).to_have_text(re.compile(r"[2-9] warnings"))
    workbench.press("Escape", "Escape")
    expect(workbench.problems.locator(".warning:visible")).to_have_count(0)
    workbench.node("q8").click()
    expect(workbench.problems.locator(".warning:visible").last).to_contain_text("q8")
    count.click()
    expect(workbench.problems.locator(".warning[hidden]")).to_have_count(0)


def test_a_doubted_head_is_corrected_with_one_key_or_one_click(workbench_on, page):
    def doubting_a_head(route):
        """The real answer, with a doubt that does not hang on the weights."""
        opened = route.fetch().json()
        state = opened["states"]["ud"]
        state["view"]["doubts"] = state["start"]["proposal"]["doubtful"] = ["w0.head"]
        heads = [["w1", 0.5], ["w2", 0.3], ["w4", 0.2]]
        state["start"]["guesses"]["w0.head"] = {"probability": 0.5, "candidates": heads}
        route.fulfill(json=opened)

    page.route("**/sheets*", doubting_a_head)
    workbench = workbench_on("The goats ate the map .", "ud", format="tokens", parse=True)
    workbench.press("n")
    expect(page.locator("#next-best button").first).to_contain_text("To “ate” 30%")
    workbench.press("2")
    expect(workbench.cell(0, "head")).to_have_text("5 map")
    workbench.press("Control+z")
    expect(workbench.cell(0, "head")).to_have_text("2 goats")
    workbench.press("n")
    workbench.word(2).click()
    expect(workbench.cell(0, "head")).to_have_text("3 ate")
    expect(page.locator("#choices")).to_be_visible()
    box = workbench.word(4).bounding_box()
    page.mouse.click(box["x"] + 5, box["y"] + 5)
    expect(workbench.word(4)).to_contain_class("selected")
