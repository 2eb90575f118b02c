import re

from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage
from tests.support.interlinear import HERONS
from tests.support.treebanks import HARBOUR


def test_a_forbidden_feature_is_flagged_as_it_is_typed(workbench_on, project, server, page):
    workbench = workbench_on(HARBOUR, layer="ud")
    expect(workbench.problems).to_have_text("No problems")
    workbench.cell(1, "feats").click()
    offered = page.locator("#choices li b")
    expect(offered.filter(has_text="Number=Plur")).to_have_count(1)
    expect(offered.filter(has_text=re.compile("Number=Dual|Mood=Ind"))).to_have_count(0)
    workbench.press("Escape")

    workbench.button("CoNLL-U").click()
    workbench.editor.click()
    workbench.press("Control+Home", "ArrowDown", "Shift+End")
    page.keyboard.insert_text("2 ferry ferry NOUN NN Number= 5 nsubj 5:nsubj _")
    workbench.press(*["ArrowLeft"] * len(" 5 nsubj 5:nsubj _"))
    page.keyboard.type("Dual")
    expect(workbench.problems).to_contain_text("Value Dual is not documented for feature Number")
    expect(page.locator(".cm-lintRange-error")).to_have_text("Number=Dual")

    workbench.press("Control+Enter")
    workbench.expect_place("2 of 3")
    expect(page.locator("#save-status")).not_to_have_text("Saving…")
    assert "Number=Dual" in project.export("conllu")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/validation")
    expect(page.locator("main")).to_contain_text("levels 1 to 5, for the language en")
    page.get_by_role("link", name="feature-value-unknown").click()
    expect(page.locator(".findings mark")).to_have_text("ferry")


def test_a_toolbox_text_shows_its_glosses(server, page):
    page.goto(f"{server.url}/import")
    page.get_by_label("Text to annotate").fill(HERONS["toolbox"])
    expect(page.locator(".tokenised")).to_contain_text("heron-PL")
    for tier, shown in (("ps", "n-sfx"), ("ge", "heron-PL")):
        page.get_by_label("Change the source of the morpheme glosses").click()
        page.get_by_role("button", name=tier, exact=True).click()
        expect(page.locator(".tokenised")).to_contain_text(shown)
    page.locator("#run-import").click()

    workbench = WorkbenchPage(page)
    lines = workbench.word(0).locator(".gloss")
    expect(lines).to_have_text(["ŋaru", "heron", "-ti", "-PL"])
    assert lines.nth(2).bounding_box()["x"] == lines.nth(3).bounding_box()["x"]
    expect(page.locator("#translation")).to_contain_text("Did the herons see the fish")

    workbench.word(2).click()
    workbench.press("g", "Tab")
    page.keyboard.type("carp\n")
    expect(workbench.word(2).locator(".gloss")).to_have_text(["sika", "carp"])
    page.reload()
    expect(workbench.word(2).locator(".gloss")).to_have_text(["sika", "carp"])


def test_a_treebanks_gloss_is_corrected_in_its_tree(workbench_on, project, page):
    workbench = workbench_on(HARBOUR, layer="gfl")
    workbench.press("PageDown")
    expect(workbench.word(2)).to_contain_text("mexilhões")
    page.locator("#show-glosses").click()
    page.get_by_label("Word's gloss of mussels").fill("mariscos")
    workbench.press("Enter")
    expect(workbench.cell(2, "misc")).to_contain_text("Gloss=mariscos")
    expect(workbench.word(2).locator(".gloss")).to_have_text("mariscos")
