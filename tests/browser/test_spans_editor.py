import re

import pytest
from playwright.sync_api import expect

from tests.browser.workbench_page import Bench, download
from tests.support.spans import DEFINITENESS, entries_in, groups

ERRAND = "John Smith picked up a pizza in New York ."
ARABIC = "زار\tO\nابن\tO\nبطوطة\tB-PER\nمدينة\tO\nدمشق\tB-ORG\n.\tO\n"
PROVISIONAL = re.compile("provisional")


@pytest.fixture
def predicted(project, bench_on):
    def open_bench(layer):
        project.switch_on(layer)
        return bench_on(ERRAND, layer, format="tokens", parse=True)

    return open_bench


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
    bench = predicted("mwe")
    expect(label(page, 0, 1)).to_have_class(PROVISIONAL)
    bench.word(0).click()
    bench.press("Delete")
    expect(label(page, 0, 1)).to_have_count(0)
    bench.word(2).click()
    bench.press("l")
    bench.choose("VPC.full")
    expect(bench.editor).to_contain_text("picked_up|VPC.full")

    bench.press("Escape", "Escape")
    for word in (3, 5):
        bench.word(word).click(modifiers=["Control"])
    bench.press("w")
    expect(bench.editor).to_contain_text("picked_up|VPC.full~ a ~pizza")
    expect(page.locator("#picture .rule.gap")).to_have_count(1)
    assert exported("mwe", "mwe") == groups("23 VPC.full", "235 weak", "78 strong")


def test_expressions_are_typed_inline_with_live_checks(project, bench_on, page):
    project.switch_on("mwe")
    bench = bench_on("😀 She gave it up", "mwe", format="tokens")
    bench.retype("😀 She gave_ it up")
    expect(bench.problems).to_contain_text("opens a gap")
    bench.press("ArrowLeft", "ArrowLeft", "_")
    expect(bench.problems).to_have_text("No problems")
    label(page, 2, 4).click()
    expect(page.locator("#strip .anchor")).to_have_text(["gave", "up"])


def test_a_predicted_supersense_is_corrected_and_exported(predicted, exported, page):
    bench = predicted("supersenses")
    expect(label(page, 5)).to_contain_text("n.FOOD")
    label(page, 5).dblclick()
    page.keyboard.type("something made")
    expect(page.get_by_role("option", selected=True).last).to_contain_text("n.ARTIFACT")
    bench.press("Enter")
    expect(bench.editor).to_contain_text("pizza = n.ARTIFACT")
    bench.word(6).click()
    bench.press("l")
    bench.choose("p.Source:p.Loc")
    expect(bench.editor).to_contain_text("in = p.Source:p.Locus")
    due = groups("01 n.PERSON", "5 n.ARTIFACT", "6 p.Source:p.Locus")
    assert set(due) <= set(exported("conllulex", "supersenses"))


def test_what_is_typed_before_the_labels_arrive_is_no_command(predicted, page):
    bench = predicted("entities")
    page.route("**/suggestions", lambda _held_back: None)
    bench.drag(bench.word(5), bench.word(4))
    page.keyboard.type("org\n")
    expect(page.get_by_role("combobox").last).to_have_value("org")
    page.unroute("**/suggestions")
    bench.expect_text("John Smith = PER", "a pizza = ORG", "New York = LOC")


def test_predicted_names_are_accepted_redrawn_added_and_exported(predicted, exported, page):
    bench = predicted("entities")
    bench.expect_text("John Smith = PER", "New York = LOC")
    bench.press(".", "a")
    expect(label(page, 0, 1)).not_to_have_class(PROVISIONAL)
    expect(label(page, 7, 8)).to_have_class(re.compile("cursor"))
    label(page, 7, 8).click()
    bench.drag(bench.word(8), bench.word(9))
    bench.expect_text("John Smith = PER", "York . = LOC")
    label(page, 8, 9).click()
    bench.word(9).click(modifiers=["Control"])
    bench.press("<")
    bench.expect_text("John Smith = PER", "York = LOC")
    bench.drag(bench.word(5), bench.word(4))
    bench.choose("org")
    bench.expect_text("John Smith = PER", "a pizza = ORG", "York = LOC")
    assert exported("iob", "entities") == groups("01 PER", "45 ORG", "8 LOC")


def test_an_imported_model_s_arabic_names_are_corrected_and_exported(bench_on, exported, page):
    bench = bench_on(ARABIC, "entities", model="tagger-1")
    expect(label(page, 4)).to_have_class(PROVISIONAL)
    bench.word(4).click()
    page.locator("#word-help").get_by_role("button", name="LOC").click()
    expect(bench.editor).to_contain_text("دمشق = LOC")
    bench.word(2).click()
    bench.word(1).click(modifiers=["Control"])
    bench.press(">")
    expect(bench.editor).to_contain_text("ابن بطوطة = PER")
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

    bench = Bench(page).open(f"{server.url}/sentences/{project.ids[0]}?layer=own-definiteness")
    bench.press("ArrowRight", *["Shift+ArrowRight"] * 4, "n")
    bench.expect_text("A .. captain = new")
    bench.press("Shift+ArrowLeft")
    expect(page.locator("#word-help .keyed li").last).to_have_text("Mknown.mentionednamed earlier")
    bench.press("m")
    bench.expect_text("A .. captain = new", "the captain = known.mentioned")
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
        page.get_by_label("Key").nth(row).fill(key)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("which Arabic has too")
    page.get_by_label("Key").last.fill("f")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status").first).to_have_text("Added First language.")

    bench = Bench(page).open(f"{server.url}/sentences/{project.ids[0]}?layer=own-first-language")
    bench.press("a")
    bench.expect_text("= Arabic")
    bench.press("f")
    bench.expect_text("= Romance.French")
    assert exported("jsonl", "own-first-language") == groups(" Romance.French")
