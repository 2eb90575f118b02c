import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage, download
from tests.support.treebanks import read

PASTE = """She saw the goat with a telescope. The ferry doesn't stop here.

@harbour_desk the seals are back lol #winter
omg so tired today :( http://example.org/zzz
"""


def test_paste_mend_restart_and_export(page, new_server):
    workbench = WorkbenchPage(page)
    page.goto(new_server.url)
    page.get_by_label("Text to annotate").fill(PASTE)
    page.get_by_role("button", name="Annotate").click()
    expect(page.get_by_role("tab", name="UD", selected=True)).to_contain_text("predicted")
    page.get_by_role("tab", name="GFL").click()
    expect(page.locator("#picture .edge.provisional")).to_have_count(7)
    workbench.expect_place("1 of 4")

    workbench.retype("She > saw** < (the > goat < with < (a > telescope))")
    expect(page.locator("#picture .edge:not(.provisional)")).not_to_have_count(0)
    expect(workbench.problems).to_have_text("No problems")
    workbench.press("Control+Enter")
    workbench.expect_place("2 of 4")
    workbench.expect_status("Sentence 1 is done")

    workbench.press("PageUp")
    workbench.expect_place("1 of 4")
    page.get_by_role("tab", name="UD").click()
    workbench.node("telescope").click()
    workbench.node("goat").click()
    workbench.choose("nmod")
    expect(workbench.cell(6, "head")).to_have_text("4 goat")
    for place in ("2 of 4", "3 of 4", "4 of 4"):
        workbench.press("Control+Enter")
        workbench.expect_place(place)
        expect(workbench.edges.first).to_be_attached()
    expect(workbench.node("http://example.org/zzz")).to_be_visible()
    workbench.press("Control+Enter")
    expect(page.get_by_role("tab", name="UD")).to_contain_text("done")

    new_server.kill()
    new_server.start()
    page.goto(f"{new_server.url}/corpora/1")
    expect(page.locator(".layers")).to_contain_text("4 done")
    page.get_by_role("link", name="Export").click()
    treebank = download(page, "conllu")
    validator = [Path(sys.executable).with_name("udvalidate"), "--lang", "en", treebank]
    verdict = subprocess.run(validator, capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stderr
    items = read(treebank.read_text())
    telescope = items[0].annotation("ud").value.words[6]
    assert (len(items), telescope.head, telescope.deprel) == (4, 4, "nmod")
    assert not any(item.annotation("ud").predicted for item in items)
    assert "the > goat < with" in download(page, "gfl").read_text()
