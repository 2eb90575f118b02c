import pytest
from playwright.sync_api import expect

from tests.support.treebanks import HARBOUR, violations


@pytest.fixture
def bench(bench_on):
    return bench_on(HARBOUR, layer="ud")


def finish(bench, project):
    bench.press("Control+Enter")
    bench.expect_place("2 of 3")
    expect(bench.page.locator("#save-status")).not_to_have_text("Saving…")
    return project.export("conllu")


def test_a_corrected_arc_changes_one_line_and_its_enhanced_twin(bench, project):
    bench.node("pier").drag_to(bench.node("ferry"))
    bench.choose("nmod")
    expect(bench.cell(7, "deprel")).to_have_text("nmod")
    changed = set(finish(bench, project).splitlines()) - set(HARBOUR.splitlines())
    assert [[*line.split("\t")[6:8], line.split("\t")[8][:6]] for line in changed] == [
        ["2", "nmod", "2:nmod"]
    ]


def test_a_click_on_a_label_or_a_tag_opens_its_list(bench, page):
    page.locator("#picture .edge text", has_text="nsubj").click()
    bench.choose("csu")
    expect(bench.cell(1, "deprel")).to_have_text("csubj")
    page.locator("#picture [data-caption=w1]").click()
    bench.choose("prop")
    expect(bench.cell(1, "upos")).to_have_text("PROPN")


def test_the_parsers_likeliest_labels_come_first(bench_on, page):
    bench = bench_on("Goats climb rocks", layer="ud", format="tokens", parse=True)
    bench.word(0).click()
    bench.press("l")
    expect(page.locator("#choices li").first).to_contain_text("nsubj")
    expect(page.locator("#choices li").first).to_contain_text("%")
    bench.press("Enter")
    expect(bench.cell(0, "deprel")).not_to_contain_class("provisional")


def test_the_table_is_edited_by_keyboard(bench):
    bench.press("e", "ArrowDown", "b")
    bench.choose("oat")
    expect(bench.cell(1, "lemma")).to_have_text("boat")
    bench.press("ArrowRight", "ArrowRight", "ArrowRight", "Enter")
    bench.choose("|Case=No")
    expect(bench.cell(1, "feats")).to_have_text("Case=Nom|Number=Sing")


def test_typed_conllu_is_checked_and_a_range_cannot_be_a_head(bench, page):
    bench.button("CoNLL-U").click()
    bench.editor.click()
    bench.press("Control+Home", "Shift+End")
    page.keyboard.insert_text("1 The the DET DT _ 3-4 det _ _")
    expect(bench.problems).to_contain_text("range")
    expect(page.locator(".cm-lintRange-error")).to_have_text("3-4")


def test_empty_nodes_and_enhanced_edges(bench, project, page):
    bench.word(4).click()
    bench.press("o")
    bench.choose("went")
    bench.node("went").drag_to(bench.node("stop"))
    bench.choose("conj")
    expect(page.locator("#picture .edge.secondary")).to_have_count(1)
    exported = finish(bench, project)
    assert "5.1\twent\t_\t_\t_\t_\t_\t_\t5:conj\t_\n" in exported
    assert violations(exported) == set()
    bench.node("ordered").last.click()
    bench.press("x")
    expect(bench.node("ordered")).to_have_count(1)


def test_the_tree_on_request(bench):
    bench.button("Graph").click()
    expect(bench.page.locator("#picture [data-node=w4] text")).to_have_text(["stop", "VERB"])


def test_translation_and_glosses_stand_under_the_sentence(bench, page):
    bench.press("PageDown")
    expect(page.locator("#translation")).to_contain_text("A Inês pediu")
    expect(bench.word(2)).to_contain_text("mexilhões")
    expect(page.locator("#context")).to_have_text("The ferry didn't stop at the pier.")


def test_tokens_ranges_and_sentences_are_changed_in_place(bench, project, page):
    words = page.locator("#strip .word")
    bench.word(1).click()
    bench.press("t")
    page.keyboard.type("night boat\n")
    expect(words).to_have_count(10)
    expect(bench.notices).to_contain_text("Check what followed")
    bench.word(6).click()
    bench.word(7).click(modifiers=["Shift"])
    bench.press("t")
    bench.button("words of one token").click()
    expect(page.locator("#strip .range")).to_have_count(2)
    bench.word(6).click()
    bench.press("t")
    bench.button("Start a new sentence").click()
    bench.expect_place("1 of 4")
    bench.press("t")
    bench.button("Join the next sentence").click()
    bench.expect_place("1 of 3")
    exported = project.export("conllu")
    assert "# text = The night boat didn't stop atthe pier.\n" in exported
    assert violations(exported) == set()
