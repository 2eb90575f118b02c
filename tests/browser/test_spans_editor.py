import re

import pytest
from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage, download
from tests.support.spans import DEFINITENESS, entries_in, groups

ERRAND = "John Smith picked up a pizza in New York ."
ARABIC = "زار\tO\nابن\tO\nبطوطة\tB-PER\nمدينة\tO\nدمشق\tB-ORG\n.\tO\n"
PROVISIONAL = re.compile("provisional")


@pytest.fixture
def predicted(project, workbench_on):
    def open_workbench(layer):
        project.switch_on(layer)
        return workbench_on(ERRAND, layer, format="tokens", parse=True)

    return open_workbench


@pytest.fixture
def exported(page, server, project):
    """Marks the sentence done, and reads a layer's value from the file that the page gives."""

    def export(format, layer):
        page.keyboard.press("Control+Enter")
        expect(page.get_by_role("tab", selected=True)).to_contain_text("done")
        page.goto(f"{server.url}/corpora/{project.corpus.id}/export")
        name, [item], _ = entries_in(download(page, format).read_bytes())
        assert (name, item.annotation(layer).predicted) == (format, False)
        return item.annotation(layer).value

    return export


def label(page, *words):
    node = "span:" + "+".join(f"w{word}" for word in words)
    return page.locator(f'#picture .group[data-node="{node}"]')


def test_predicted_expressions_are_corrected_and_exported(predicted, exported, page):
    workbench = predicted("mwe")
    expect(label(page, 0, 1)).to_have_class(PROVISIONAL)
    workbench.word(0).click()
    workbench.press("Delete")
    expect(label(page, 0, 1)).to_have_count(0)
    workbench.word(2).click()
    workbench.press("l")
    workbench.choose("VPC.full")
    expect(workbench.editor).to_contain_text("picked_up|VPC.full")

    workbench.press("Escape", "Escape")
    for word in (3, 5):
        workbench.word(word).click(modifiers=["Control"])
    workbench.press("w")
    expect(workbench.editor).to_contain_text("picked_up|VPC.full~ a ~pizza")
    expect(page.locator("#picture .rule.gap")).to_have_count(1)
    assert exported("mwe", "mwe") == groups("23 VPC.full", "235 weak", "78 strong")


def test_expressions_are_typed_inline_with_live_checks(project, workbench_on, page):
    project.switch_on("mwe")
    workbench = workbench_on("😀 She gave it up", "mwe", format="tokens")
    workbench.retype("😀 She gave_ it up")
    expect(workbench.problems).to_contain_text("opens a gap")
    workbench.press("ArrowLeft", "ArrowLeft", "_")
    expect(workbench.problems).to_have_text("No problems")
    label(page, 2, 4).click()
    expect(page.locator("#strip .anchor")).to_have_text(["gave", "up"])


def test_a_predicted_supersense_is_corrected_and_exported(predicted, exported, page):
    workbench = predicted("supersenses")
    expect(label(page, 5)).to_contain_text("n.FOOD")
    label(page, 5).dblclick()
    page.keyboard.type("something made")
    expect(page.get_by_role("option", selected=True).last).to_contain_text("n.ARTIFACT")
    workbench.press("Enter")
    expect(workbench.editor).to_contain_text("pizza = n.ARTIFACT")
    workbench.word(6).click()
    workbench.press("l")
    workbench.choose("p.Source:p.Loc")
    expect(workbench.editor).to_contain_text("in = p.Source:p.Locus")
    due = groups("01 n.PERSON", "5 n.ARTIFACT", "6 p.Source:p.Locus")
    assert set(due) <= set(exported("conllulex", "supersenses"))


def test_what_is_typed_before_the_labels_arrive_is_no_command(predicted, page):
    workbench = predicted("entities")
    page.route("**/suggestions", lambda _held_back: None)
    workbench.drag(workbench.word(5), workbench.word(4))
    page.keyboard.type("org\n")
    expect(page.get_by_role("combobox").last).to_have_value("org")
    page.unroute("**/suggestions")
    workbench.expect_text("John Smith = PER", "a pizza = ORG", "New York = LOC")


def test_predicted_names_are_accepted_redrawn_added_and_exported(predicted, exported, page):
    workbench = predicted("entities")
    workbench.expect_text("John Smith = PER", "New York = LOC")
    workbench.press(".", "a")
    expect(label(page, 0, 1)).not_to_have_class(PROVISIONAL)
    expect(label(page, 7, 8)).to_have_class(re.compile("cursor"))
    label(page, 7, 8).click()
    workbench.drag(workbench.word(8), workbench.word(9))
    workbench.expect_text("John Smith = PER", "York . = LOC")
    label(page, 8, 9).click()
    workbench.word(9).click(modifiers=["Control"])
    workbench.press("<")
    workbench.expect_text("John Smith = PER", "York = LOC")
    workbench.drag(workbench.word(5), workbench.word(4))
    workbench.choose("org")
    workbench.expect_text("John Smith = PER", "a pizza = ORG", "York = LOC")
    assert exported("iob", "entities") == groups("01 PER", "45 ORG", "8 LOC")


def test_an_imported_model_s_arabic_names_are_corrected_and_exported(workbench_on, exported, page):
    workbench = workbench_on(ARABIC, "entities", model="tagger-1")
    expect(label(page, 4)).to_have_class(PROVISIONAL)
    workbench.word(4).click()
    page.locator("#word-help").get_by_role("button", name="LOC").click()
    expect(workbench.editor).to_contain_text("دمشق = LOC")
    workbench.word(2).click()
    workbench.word(1).click(modifiers=["Control"])
    workbench.press(">")
    expect(workbench.editor).to_contain_text("ابن بطوطة = PER")
    parts = [label(page, 1, 2), *(page.locator(f"#picture [data-node=w{n}]") for n in (1, 2))]
    name, first, last = (box["x"] + box["width"] / 2 for box in (p.bounding_box() for p in parts))
    assert last < name < first
    assert exported("iob", "entities") == groups("12 PER", "4 LOC")


def test_an_uploaded_scheme_labels_nested_spans_by_its_keys(page, server, project, exported):
    project.add("A friend of the captain sang", format="tokens")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/settings")
    file = {"name": "d.toml", "mimeType": "text/plain", "buffer": DEFINITENESS.encode()}
    page.get_by_label("Upload a TOML file").set_input_files(file)
    expect(page.get_by_role("status").first).to_have_text("Added Definiteness.")

    workbench = WorkbenchPage(page).open(
        f"{server.url}/sentences/{project.ids[0]}?layer=own-definiteness"
    )
    workbench.press("ArrowRight", *["Shift+ArrowRight"] * 4, "n")
    workbench.expect_text("A .. captain = new")
    workbench.press("Shift+ArrowLeft")
    expect(page.locator("#word-help .keyed li").last).to_have_text("Mknown.mentionednamed earlier")
    workbench.press("m")
    workbench.expect_text("A .. captain = new", "the captain = known.mentioned")
    assert exported("jsonl", "own-definiteness") == groups("01234 new", "34 known.mentioned")


def test_a_scheme_for_sentences_is_defined_on_its_page(page, server, project, exported):
    project.add("I am agree with you", format="tokens")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/settings")
    page.get_by_role("link", name="Define a scheme").click()
    page.get_by_label("Name").fill("First language")
    page.get_by_label("What is labelled").select_option("sentences")
    page.get_by_role("button", name="Add a label").click()
    for row, (name, key) in enumerate([("Arabic", "a"), ("Thai", "t"), ("Romance.French", "a")]):
        page.get_by_label("Label", exact=True).nth(row).fill(name)
        page.get_by_label("Key", exact=True).nth(row).fill(key)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("which Arabic has too")
    page.get_by_label("Key", exact=True).last.fill("f")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status").first).to_have_text("Added First language.")

    workbench = WorkbenchPage(page).open(
        f"{server.url}/sentences/{project.ids[0]}?layer=own-first-language"
    )
    workbench.press("a")
    workbench.expect_text("= Arabic")
    workbench.press("f")
    workbench.expect_text("= Romance.French")
    assert exported("jsonl", "own-first-language") == groups(" Romance.French")
