"""The README's pictures: the workbench, on sentences that the parser has just annotated."""

from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page

from annotator.home import Home
from tests.support.chromium import chromium
from tests.support.servers import Server

DOCS = Path(__file__).parent.parent / "docs"
TEXT = """The old captain did not want to leave Oslo on Monday.
We fed the goats on a ferry with sails."""
FRAGMENTS = "ferry < with\ngoats < on"


def show_amr(page: Page) -> None:
    page.get_by_role("tab", name="AMR").click()
    page.locator("#picture [data-node]", has_text="want-01").wait_for()
    page.locator("#word-w5").hover()


def show_completion(page: Page) -> None:
    page.get_by_role("tab", name="GFL").click()
    page.keyboard.press("PageDown")
    page.get_by_role("option", name="goats").wait_for()
    page.get_by_role("button", name="Start empty").click()
    page.locator("#offer").wait_for()
    with page.expect_response("**/live/view"):
        page.keyboard.insert_text(FRAGMENTS)


def main() -> None:
    with TemporaryDirectory() as folder, chromium() as browser:
        server = Server(Home(Path(folder)))
        try:
            page = browser.new_page(viewport={"width": 1280, "height": 680})
            page.goto(server.url)
            page.get_by_label("Text to annotate").fill(TEXT)
            page.get_by_role("button", name="Annotate").click()
            page.locator("#picture .edge").first.wait_for(state="attached")
            for name, show in (("workbench", show_amr), ("completion", show_completion)):
                show(page)
                page.wait_for_timeout(1000)
                page.screenshot(path=DOCS / f"{name}.png")
        finally:
            server.kill()


if __name__ == "__main__":
    main()
