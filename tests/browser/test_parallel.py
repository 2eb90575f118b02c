from pathlib import Path

from playwright.sync_api import expect

from tests.browser.test_accessibility import Audit
from tests.browser.workbench_page import WorkbenchPage, download
from tests.support.parallel import FRENCH, SEMBANK, table
from tests.support.servers import wait_until


def test_import_link_mend_a_link_correct_the_projection_and_export(page, new_server, tmp_path):
    workbench, audit = WorkbenchPage(page), Audit(page, new_server)
    for name, text in (("English.txt", SEMBANK), ("French.tsv", table(FRENCH))):
        (tmp_path / name).write_text(text)
        page.goto(f"{new_server.url}/import")
        page.locator("[name=files]").set_input_files(tmp_path / name)
        expect(page.locator(".tokenised")).to_be_visible()
        page.get_by_role("button", name="Annotate").click()
        expect(workbench.word(0).or_(page.get_by_text("See the corpus"))).to_be_visible()

    page.goto(f"{new_server.url}/corpora/2")
    page.get_by_role("link", name="Translation").click()
    page.get_by_label("Sentences pair up").select_option("parallel_id")
    expect(page.locator("#awaited")).to_contain_text("Sentence 1 of English has no parallel_id")
    page.get_by_label("Sentences pair up").select_option("id")
    expect(page.get_by_role("row", name="The dog barks")).to_contain_text("Le chien aboie")
    page.get_by_role("button", name="Link", exact=True).click()
    expect(page.locator("#progress")).to_contain_text("up to date")
    audit.look("a linked corpus")
    page.get_by_role("link", name="Annotate").click()

    source, target = (
        (lambda n, s=side: page.locator(f"#linked-{s}-{n}")) for side in ("source", "target")
    )
    lines = page.locator(".link-lines path")
    expect(page.get_by_role("tab", name="AMR", selected=True)).to_contain_text("predicted")
    expect(page.locator("#source-pane")).to_contain_text("sleep-01")
    expect(lines).to_have_count(4)
    workbench.node("cat").hover()
    expect(page.locator("#source-words .lit")).to_have_text(["cat"])

    # By mouse: `cat` goes from `chat` to `Le`, and the graph's anchor follows.
    for word in (1, 0):
        source(1).click()
        target(word).click()
    expect(page.locator(".link-lines .corrected")).to_have_count(2)
    expect(page.locator(".link-lines [data-link='1-1']")).to_have_count(0)
    audit.look("word links")
    workbench.press("Escape")
    expect_anchor(workbench, "cat", "Le")

    # By keyboard: back again.
    workbench.press("Shift+L", "Home", "r", "ArrowRight", "Enter", "Home", "ArrowRight", "Enter")
    expect(page.locator(".link-lines .corrected")).to_have_count(1)
    expect(page.locator(".link-lines .corrected")).to_have_attribute("data-link", "1-1")
    workbench.press("Delete", "Control+z", "Escape")
    expect_anchor(workbench, "cat", "chat")

    expect(page.locator("#toast")).to_be_hidden()
    workbench.editor.click()
    workbench.press("Control+A", "Delete")
    page.keyboard.type("(s / sleep-01 :ARG0 (c / kitten))")
    workbench.button("Word links").click()
    workbench.press("Home", "Delete")
    expect(page.locator("#toast")).to_contain_text("has been worked on, so it stays")
    expect(workbench.node("kitten")).to_be_visible()
    workbench.press("Control+z", "Escape", "Control+Enter")
    workbench.expect_place("2 of 3")
    expect(page.locator("#source-pane")).to_contain_text("bread")

    page.get_by_role("link", name="Export").click()
    page.locator("[name=source]").select_option("final")
    sembank = download(page, "penman").read_text()
    assert ("Le chat dort" in sembank, "kitten" in sembank, "bread" in sembank) == (
        True,
        True,
        False,
    )
    page.get_by_role("link", name="its Translation page").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="As i-j pairs").click()
    assert Path(started.value.path()).read_text().startswith("0-0 1-1 2-2 3-3\n")
    assert audit.faults == []


def expect_anchor(workbench, concept, word):
    def is_lit():
        workbench.word(3).hover()
        workbench.node(concept).hover()
        return workbench.page.locator("#strip .lit").all_inner_texts() == [word]

    wait_until(is_lit)
