from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage

TEXT = "The ferry left at dawn the gulls followed it. Nobody waved. The pier stood empty."


def command(page, typed):
    page.keyboard.press("Control+K")
    page.keyboard.type(f"{typed}\n")


def test_a_newcomer_finds_their_way_from_a_paste_to_the_export(page, server):
    workbench, pane = WorkbenchPage(page), page.locator("#document-text")
    page.goto(f"{server.url}/import")
    page.get_by_label("Text to annotate").fill(TEXT)
    for layer in ("GFL", "Frames", "AMR"):
        page.get_by_role("checkbox", name=layer, exact=True).uncheck()
    workbench.button("Create the corpus and annotate").click()
    expect(page.get_by_role("tab")).to_have_text(["UDpredicted"])
    expect(page.locator("#layer-introduction")).to_contain_text("Universal Dependencies")
    expect(page.locator("#done")).to_contain_text("Done with UD then the next sentence")

    command(page, "split sent")
    page.get_by_role("button", name="Start a new sentence at the", exact=True).click()
    workbench.expect_place("1 of 4")
    expect(pane.locator("[aria-current=true]")).to_have_text("The ferry left at dawn")
    pane.get_by_role("link", name="Nobody waved.").click()
    workbench.expect_place("3 of 4")
    expect(workbench.edges.first).to_be_attached()
    workbench.cell(0, "lemma").focus()
    workbench.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_be_visible()
    workbench.press("Escape", "Control+Enter")
    expect(pane.locator("a:has([data-stage=done])")).to_have_text(["Nobody waved."])
    expect(page.locator("#done")).to_contain_text("stays on this last sentence")
    expect(page.locator("#layer-introduction")).to_be_hidden()

    workbench.press("Control+B")
    workbench.button("Add a layer").click()
    workbench.button("Phrase structure").click()
    expect(page.get_by_role("tab", selected=True)).to_have_text("Treespredicted")
    expect(pane).to_be_hidden()
    workbench.editor.click()
    workbench.press("Control+A", "Backspace")
    page.keyboard.type("(S (NP (DT The) (NN pier)) (VP (VBD stood) (JJ empty)) (. .))")
    workbench.expect_status("Saved")
    workbench.drag(workbench.word(0), workbench.word(1))
    workbench.choose("NP-SBJ")
    expect(workbench.editor).to_contain_text("(NP-SBJ (DT The) (NN pier))")

    command(page, "export")
    expect(page.get_by_role("radio")).to_have_count(3)
    expect(page.get_by_role("radio", checked=True)).to_have_value("ptb")

    page.get_by_role("link", name="Settings").click()
    page.get_by_label("Name").fill("Harbour notes")
    page.get_by_label("Language code").fill("not one")
    page.get_by_role("checkbox", name="AMR", exact=True).check()
    page.get_by_role("button", name="Save", exact=True).click()
    language = page.locator("[name=language]")
    expect(language).to_have_accessible_description(
        "not one is not a language code: write one such as en, fr or und"
    )
    expect(language).to_be_focused()
    expect(page.locator("[name=name]")).to_have_value("Harbour notes")
    expect(page.get_by_role("checkbox", name="AMR", exact=True)).to_be_checked()
