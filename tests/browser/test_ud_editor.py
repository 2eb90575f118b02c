import pytest
from playwright.sync_api import expect

from tests.support.treebanks import HARBOUR, violations


@pytest.fixture
def workbench(workbench_on):
    return workbench_on(HARBOUR, layer="ud")


def finish(workbench, project):
    workbench.press("Control+Enter")
    workbench.expect_place("2 of 3")
    expect(workbench.page.locator("#save-status")).not_to_have_text("Saving…")
    return project.export("conllu")


def test_a_corrected_arc_changes_one_line_and_its_enhanced_twin(workbench, project):
    workbench.node("pier").drag_to(workbench.node("ferry"))
    workbench.choose("nmod")
    expect(workbench.cell(7, "deprel")).to_have_text("nmod")
    changed = set(finish(workbench, project).splitlines()) - set(HARBOUR.splitlines())
    assert [[*line.split("\t")[6:8], line.split("\t")[8][:6]] for line in changed] == [
        ["2", "nmod", "2:nmod"]
    ]


def test_a_click_on_a_label_or_a_tag_opens_its_list(workbench, page):
    page.locator("#picture .edge text", has_text="nsubj").click()
    workbench.choose("csu")
    expect(workbench.cell(1, "deprel")).to_have_text("csubj")
    page.locator("#picture [data-caption=w1]").click()
    workbench.choose("prop")
    expect(workbench.cell(1, "upos")).to_have_text("PROPN")


def test_the_parsers_likeliest_labels_come_first(workbench_on, page):
    workbench = workbench_on("Goats climb rocks", layer="ud", format="tokens", parse=True)
    workbench.word(0).click()
    workbench.press("l")
    expect(page.locator("#choices li").first).to_contain_text("nsubj")
    expect(page.locator("#choices li").first).to_contain_text("%")
    workbench.press("Enter")
    expect(workbench.cell(0, "deprel")).not_to_contain_class("provisional")


def test_the_table_is_edited_by_keyboard(workbench):
    workbench.press("e", "ArrowDown", "b")
    workbench.choose("oat")
    expect(workbench.cell(1, "lemma")).to_have_text("boat")
    workbench.press("ArrowRight", "ArrowRight", "ArrowRight", "Enter")
    workbench.choose("|Abbr=Y")
    expect(workbench.cell(1, "feats")).to_have_text("Abbr=Yes|Number=Sing")


def test_typed_conllu_is_checked_and_a_range_cannot_be_a_head(workbench, page):
    workbench.button("CoNLL-U").click()
    workbench.editor.click()
    workbench.press("Control+Home", "Shift+End")
    page.keyboard.insert_text("1 The the DET DT _ 3-4 det _ _")
    expect(workbench.problems).to_contain_text("range")
    expect(page.locator(".cm-lintRange-error")).to_have_text("3-4")


def test_empty_nodes_and_enhanced_edges(workbench, project, page):
    workbench.word(4).click()
    workbench.press("o")
    workbench.choose("went")
    workbench.node("went").drag_to(workbench.node("stop"))
    workbench.choose("conj")
    expect(page.locator("#picture .edge.secondary")).to_have_count(1)
    exported = finish(workbench, project)
    assert "5.1\twent\t_\t_\t_\t_\t_\t_\t5:conj\t_\n" in exported
    assert violations(exported) == set()
    workbench.node("ordered").last.click()
    workbench.press("x")
    expect(workbench.node("ordered")).to_have_count(1)


def test_the_tree_on_request(workbench):
    workbench.button("Graph").click()
    expect(workbench.page.locator("#picture [data-node=w4] text")).to_have_text(["stop", "VERB"])


def test_translation_and_glosses_stand_under_the_sentence(workbench, page):
    workbench.press("PageDown")
    expect(page.locator("#translation")).to_contain_text("A Inês pediu")
    expect(workbench.word(2)).to_contain_text("mexilhões")
    expect(page.locator("#context")).to_have_text("The ferry didn't stop at the pier.")


def test_tokens_ranges_and_sentences_are_changed_in_place(workbench, project, page):
    words = page.locator("#strip .word")
    workbench.word(1).click()
    workbench.press("t")
    page.keyboard.type("night boat\n")
    expect(words).to_have_count(10)
    expect(workbench.notices).to_contain_text("Check what followed")
    workbench.word(6).click()
    workbench.word(7).click(modifiers=["Shift"])
    workbench.press("t")
    workbench.button("words of one token").click()
    expect(page.locator("#strip .range")).to_have_count(2)
    workbench.word(6).click()
    workbench.press("t")
    workbench.button("Start a new sentence").click()
    workbench.expect_place("1 of 4")
    workbench.press("t")
    workbench.button("Join the next sentence").click()
    workbench.expect_place("1 of 3")
    exported = project.export("conllu")
    assert "# text = The night boat didn't stop atthe pier.\n" in exported
    assert violations(exported) == set()
