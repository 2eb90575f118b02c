import io

import pytest
from playwright.sync_api import expect
from udtools.validator import Validator

from tests.browser.workbench_page import WorkbenchPage, download
from tests.support.languages import ARABIC, BRETON, CHINESE, GERMAN
from tests.support.projects import Project
from tests.support.treebanks import read


@pytest.mark.parametrize(
    ("text", "code", "says", "word"),
    [
        (GERMAN, "de", "On test sentences in German", "Fähre"),
        (CHINESE, "zh", "On test sentences in Chinese", "离开"),
        (ARABIC, "ar", "no treebank of Arabic", "السفينة"),
    ],
    ids=["German", "Chinese", "Arabic"],
)
def test_a_paragraph_is_parsed_corrected_and_exported(page, server, text, code, says, word):
    page.goto(f"{server.url}/import")
    page.get_by_label("Text to annotate").fill(text)
    expect(page.locator("#report")).to_contain_text(says)
    expect(page.locator(".tokenised p").first).to_have_css(
        "direction", "rtl" if code == "ar" else "ltr"
    )
    page.locator("#run-import").click()
    workbench = WorkbenchPage(page)
    workbench.expect_place("1 of 3")
    expect(workbench.node(word)).to_be_visible()
    expect(workbench.cell(0, "head")).to_contain_class("provisional")

    # The first word is made the root, so the parser must find the old root a head.
    heads = page.locator("#word-table [data-key=deprel]").all_inner_texts()
    old_root = [label.split()[0] for label in heads].index("root")
    new_root = 1 if old_root == 0 else 0
    workbench.word(new_root).click()
    workbench.press("r")
    expect(workbench.cell(new_root, "deprel")).to_have_text("root")
    expect(workbench.cell(old_root, "deprel")).not_to_contain_text("root")
    expect(workbench.cell(old_root, "head")).to_contain_class("provisional")
    workbench.press("Escape", "Control+z")
    expect(workbench.cell(old_root, "deprel")).to_contain_text("root")

    workbench.word(new_root).click()
    workbench.press("l")
    expect(page.locator("#choices li").first).to_contain_text("%")
    workbench.choose("dislocated")
    expect(workbench.cell(new_root, "deprel")).to_have_text("dislocated")
    workbench.press("Control+Enter")
    workbench.expect_place("2 of 3")
    expect(page.locator("#save-status")).not_to_have_text("Saving…")

    page.locator("a[href^='/corpora/']").first.click()
    expect(page.locator("#accuracy")).to_contain_text(says)
    page.get_by_role("link", name="Export").first.click()
    exported = download(page, "conllu").read_text("utf-8")
    [item] = read(exported)
    assert item.annotation("ud").value.words[new_root].deprel == "dislocated"
    state = Validator(lang=code, level=2, output=None).validate_file_handle(io.StringIO(exported))
    assert [each.testid for each in state.error_tracker if each.is_error()] == []


def test_a_finished_sentence_informs_the_next_one_at_once(page, server, project):
    breton = Project(
        project.store, project.parser, project.renderer, f"{project.corpus.name}-br", "br"
    )
    breton.add("Bras eo ar gêr", "new.txt", "tokens", parse=True)
    breton.add(BRETON, "gold.conllu")
    workbench = WorkbenchPage(page).open(f"{server.url}/sentences/{breton.ids[0]}?layer=ud")
    expect(workbench.cell(3, "lemma")).to_have_text("kêr")
    expect(workbench.cell(3, "lemma")).to_contain_class("provisional")
