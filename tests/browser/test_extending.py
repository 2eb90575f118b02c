"""docs/extending.md, followed in a copy of the library. The application is left as it is."""

import os
import shutil

import pytest
from playwright.sync_api import expect

from annotator.home import Home
from tests.browser.workbench_page import WorkbenchPage
from tests.support.manual import ROOT, printed_by, promised_by, script_of
from tests.support.servers import Server


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    folder = tmp_path / "checkout"
    for part in ("parser_backend", "examples"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("weights"))
    weights = "parser_backend/model/weights"
    (folder / weights).symlink_to(ROOT / weights)
    monkeypatch.setenv("PYTHONPATH", f"{folder}{os.pathsep}{ROOT}")
    monkeypatch.chdir(folder)
    return folder


def test_a_new_layer_and_format_work_everywhere(checkout, page):
    script = script_of("docs/extending.md")
    assert printed_by(script, checkout) == promised_by(script) != []
    assert ">part<" in (checkout / "examples/anaphora/ann.svg").read_text()

    server, workbench = Server(Home.from_environment()), WorkbenchPage(page)
    try:
        page.goto(f"{server.url}/corpora/1/adjudication?on=anaphora")
        page.get_by_role("link", name="Start adjudicating").click()
        expect(page.locator("#tally")).to_have_text("1 of 1 difference to decide")
        expect(page.locator("#overlay .edge.provisional")).to_have_count(2)
        workbench.press("2", "Control+Enter")
        expect(page.get_by_text("Nothing waits on Anaphora")).to_be_visible()

        workbench.open(f"{server.url}/sentences/1?layer=anaphora")
        workbench.expect_text("sail part boat", "it same sail")
        workbench.retype("boat same it")
        expect(page.get_by_text("an antecedent comes first")).to_be_visible()

        page.goto(f"{server.url}/corpora/1/statistics?on=anaphora")
        expect(page.get_by_role("link", name="part", exact=True).first).to_be_visible()
    finally:
        assert "Traceback" not in server.kill()

    kept = "annotator export boats --to links | cut -f 3-; annotator release boats v1 -o v1"
    assert printed_by(kept, checkout) == ["sail part boat\tit same sail"]
    assert "it same sail" in "".join(p.read_text() for p in checkout.glob("v1/data/*.jsonl"))
