import re

import penman
from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage, download
from tests.support.disputes import annotate

SLEEPER = """# ::id a1
# ::snt The teacher sleeps .
(s / sleep-01 :ARG0 (p / person :ARG0-of (t / teach-01)))
"""
FOLLOWER = """# ::id a2
# ::snt The goat wanted to follow the teacher for three days .
(w / want-01 :ARG0 (g / goat) :ARG1 (f / follow-02))
"""


def expect_triples(workbench, wanted):
    """The editor's graph, whatever its alignments and layout."""
    tokens = re.findall(r'[()]|"[^"]*"|[^\s()]+', wanted)
    pattern = r"(?:~e\.[\d,]+)?\s*".join(map(re.escape, tokens))
    expect(workbench.editor).to_have_text(re.compile(f"^{pattern}$"), use_inner_text=True)


def test_paste_correct_in_the_text_and_the_graph_and_export(page, new_server):
    workbench = WorkbenchPage(page)
    page.goto(new_server.url)
    page.get_by_label("Text to annotate").fill("The boy wants to sleep.")
    page.get_by_role("button", name="Annotate").click()
    page.get_by_role("tab", name="AMR").click()
    expect(page.locator("#picture .concept.provisional")).to_have_count(3)

    workbench.editor.click()
    workbench.press("Control+End", "ArrowLeft", "Enter")
    page.keyboard.type(":time (now)")
    expect(workbench.node("now")).to_be_visible()
    workbench.drag(workbench.node("now"), workbench.node("sleep-01"))
    workbench.choose(":time")
    expect(workbench.editor).to_contain_text(re.compile(r"now\S*\)\)\)"))
    workbench.press("Control+Enter")
    expect(page.get_by_role("tab", name="AMR")).to_contain_text("done")

    page.goto(f"{new_server.url}/corpora/1/export")
    [graph] = penman.load(download(page, "penman"))
    concepts = {variable: concept for variable, _, concept in graph.instances()}
    edges = {(concepts[source], role, concepts[target]) for source, role, target in graph.edges()}
    assert {("want-01", ":ARG0", "boy"), ("sleep-01", ":time", "now")} <= edges
    assert graph.metadata["snt"] == "The boy wants to sleep."


def test_typing_names_variables_indents_and_completes(workbench_on, page):
    workbench = workbench_on(SLEEPER, "amr")
    workbench.retype("(sleep-01\n:ARG0 (scholar :mod (sad))\n:loca")
    expect(page.get_by_role("option", name=":location").first).to_be_visible()
    workbench.press("Tab")
    page.keyboard.type(' (city :name (name :op1 "A (b: c)")))')
    workbench.expect_text(
        "(s / sleep-01",
        "    :ARG0 (s2 / scholar :mod (s3 / sad))",
        '    :location (c / city :name (n / name :op1 "A (b: c)")))',
    )


def test_a_word_gets_a_concept_by_click_template_or_precedent(workbench_on, page):
    workbench = workbench_on(FOLLOWER + "\n" + SLEEPER, "amr")
    expect(page.locator("#strip .uncovered")).to_have_text(["teacher", "three", "days"])

    workbench.word(6).click()
    expect(page.get_by_role("option", name="teach-01").first).to_contain_text("1× in this corpus")
    workbench.press("Escape")
    expect(page.locator("#word-help")).to_contain_text("The teacher sleeps")
    workbench.press("1")
    expect(workbench.node("teach-01")).to_be_visible()

    workbench.node("follow-02").click()
    workbench.word(8).click(modifiers=["Control"])
    workbench.word(9).click(modifiers=["Control"])
    workbench.press("m")
    workbench.choose("temporal")
    workbench.choose(":duration")
    expect(workbench.editor).to_contain_text(re.compile(r":duration \(t\d? / temporal-quantity"))
    expect(workbench.node("3")).to_be_visible()
    expect(page.locator("#strip .uncovered")).to_have_count(0)

    workbench.word(0).click()
    workbench.choose("this")
    workbench.choose("goat")
    workbench.choose(":mod")
    workbench.press("~")
    expect(workbench.editor).to_contain_text(re.compile(r"goat\S*\s+:mod \(t\d? / this~e.0\)"))


def test_gestures_in_the_graph(workbench_on, page):
    workbench = workbench_on(FOLLOWER, "amr")
    workbench.drag(workbench.node("goat"), workbench.node("follow-02"), "Alt")
    workbench.choose(":ARG0")
    expect(page.locator("#picture .reentrancy")).to_have_count(1)
    workbench.node("want-01").click()
    workbench.press("x")
    expect_triples(
        workbench, "(w / want-01 :polarity - :ARG0 (g / goat) :ARG1 (f / follow-02 :ARG0 g))"
    )
    workbench.press("Control+z", "Control+z")
    expect(workbench.node("-")).to_have_count(0)

    workbench.node("goat").click()
    workbench.press("l")
    workbench.choose(":location")
    expect_triples(workbench, "(w / want-01 :location (g / goat) :ARG1 (f / follow-02))")
    expect(workbench.button("Reify")).to_be_visible()
    workbench.press("y")
    workbench.node("be-located-at-91").click()
    workbench.press("y")
    expect(workbench.node("be-located-at-91")).to_have_count(0)
    workbench.node("goat").click()
    workbench.press("Delete")
    expect(workbench.node("goat")).to_have_count(0)
    workbench.node("follow-02").click()
    workbench.press("r")
    expect_triples(workbench, "(f / follow-02 :ARG1-of (w / want-01))")
    workbench.node("want-01").click()
    workbench.press("v")
    expect_triples(workbench, "(f / follow-02 :ARG1 (w / want-01))")
    workbench.press("c")
    workbench.choose("wish-01")
    expect_triples(workbench, "(f / follow-02 :ARG1 (w / wish-01))")


def test_a_node_lights_its_words_and_can_be_aligned_to_others(workbench_on, page):
    workbench = workbench_on(FOLLOWER, "amr")
    workbench.node("goat").hover()
    expect(page.locator("#strip .lit")).to_have_text(["goat"])
    workbench.drag(workbench.node("goat"), workbench.word(0))
    workbench.button("Alignments").click()
    expect(workbench.editor).to_contain_text("goat~e.0,1")
    workbench.node("goat").hover()
    expect(page.locator("#strip .lit")).to_have_text(["The", "goat"])


def test_history_matches_nodes_whatever_their_variables(workbench_on, page):
    workbench = workbench_on(SLEEPER, "amr")
    workbench.retype("(x / sleep-01 :ARG0 (y / person :ARG0-of (z / learn-01)))")
    workbench.button("History").click()
    expect(page.locator(".differences h3")).to_have_text("1 difference")
    expect(page.locator(".differences")).to_contain_text("Smatch 83%")
    expect(page.locator("dialog .node.changed")).to_have_text(["teach-01", "learn-01"])
    page.get_by_label("Compare with").select_option("parser")
    expect(page.locator("dialog .drawing").first).to_contain_text("sleep-01")
    expect(page.get_by_label("Compare with")).to_have_value("parser")


NAMES = """# ::id n1
# ::snt He saw Paris .
(s / see-01 :ARG0 (h / he)
    :ARG1 (c / city :wiki "Paris,_Texas" :name (n / name :op1 "Paris")))

# ::id n2
# ::snt The boy did not eat his apple in Paris .
(e / eat-01~e.4
    :time (b / boy~e.1)
    :ARG1 (a / apple~e.6 :poss (h / he~e.5))
    :location (t / thing~e.8 :name (n / name~e.8 :op1 "Paris"~e.8)))
"""


def test_one_gesture_for_each_usual_correction(page, server, project):
    project.add(NAMES, parse=True)
    workbench = WorkbenchPage(page).open(f"{server.url}/sentences/{project.ids[1]}?layer=amr")
    expect(workbench.editor).not_to_contain_text("~")

    workbench.node("boy").click()
    offer = page.locator("#over-picture button", has_text=re.compile(r"^\d:ARG0$"))
    workbench.press(offer.get_attribute("data-key"))
    expect(workbench.editor).to_contain_text(":ARG0 (b / boy)")

    workbench.button("1 hint").click()
    expect(page.locator(".hints")).to_contain_text("UD, as predicted: “not” negates “eat”")
    page.locator(".hints").get_by_role("button", name="Negate").click()
    expect(page.locator(".hints")).to_have_count(0)

    workbench.press("Escape", "Escape")
    workbench.drag(workbench.node("he"), workbench.node("boy"), "Shift")
    expect(workbench.editor).to_contain_text(":poss b)")

    workbench.word(8).click()
    workbench.press("k")
    expect(page.locator("#choice-0")).to_contain_text("1× in this corpus")
    workbench.choose("")
    expect(workbench.editor).to_contain_text('city :wiki "Paris,_Texas"')

    # The caret is beside a hidden mark, which must neither be deleted nor come loose.
    page.locator(".cm-line", has_text="boy").click()
    workbench.press("End", "ArrowLeft", "Backspace", "Backspace", "Backspace")
    page.keyboard.type("lad :quant 1")
    workbench.press("Escape", "Escape", "~")
    expect(workbench.editor).to_contain_text(":ARG0 (b / lad~e.1 :quant 1)")
    expect(workbench.editor).to_contain_text(":poss b~e.5)")


def test_not_leaves_the_reading_with_the_negation(workbench_on, page):
    graph = "(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b) :polarity -)"
    workbench = workbench_on(f"# ::snt Something else entirely .\n{graph}\n", "amr")
    reading = page.locator(".reads-as")
    expect(reading).to_contain_text(re.compile(r"Reads as: .*boy.* not want to go"))
    reading.get_by_text("go", exact=True).hover()
    expect(page.locator("#picture .node.lit")).to_have_text("go-02")

    workbench.editor.click()
    workbench.press("Control+End", "ArrowLeft", *["Backspace"] * len(" :polarity -"))
    expect(reading).to_contain_text(re.compile(r"boys? want\w* to go"))
    expect(reading).not_to_contain_text("not")


def test_a_reviewer_reads_each_version_and_the_result(page, server, project):
    graph = "(s / sleep-01 :ARG0 (c / cat))"
    annotate(project, "cats sleep", "amr", ann=graph, bob=graph.replace("01", "01 :polarity -"))
    page.goto(f"{server.url}/sentences/{project.ids[0]}/adjudication/amr")
    lines = page.locator("#readings p")
    expect(lines).to_have_text([re.compile(r"^ann(?!.* no).*cat"), re.compile(r"^bob.* no")])
    expect(page.locator("#overlay .node").first).to_be_visible()
    page.keyboard.press("2")
    expect(lines.nth(2)).to_have_text(re.compile(r"^The result reads as.* no"))
    lines.nth(2).get_by_text("cat").hover()
    expect(page.locator("#overlay .node.lit")).to_have_text("cat")
