"""Takes the pictures of the README and docs/tour.md, from a real server and the bundled parser."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Page, expect

from annotator.home import Home
from tests.support.chromium import chromium
from tests.support.servers import Server

DOCS = Path(__file__).parent.parent / "docs"
PATIENCE_MILLISECONDS = 120_000  # The server first has to load the model.
README_TEXT = (
    "NASA said on Monday that its Voyager 1 probe, which left Earth in 1977, has started sending "
    "useful data again after engineers in California moved some code to another part of its "
    "memory. A command from the team now takes almost a day to reach the spacecraft."
)
FRAGMENTS = "command < from < team\ntakes < day"
TOUR_TEXT = "We saw the captain with the telescope. She waved at us."
TOUR_WORD, TOUR_READINGS = 6, {1: "obl", 3: "nmod"}
"""The word `telescope`, and its relation to each of its two possible heads."""


@contextmanager
def first_page(browser: Browser, width: int, height: int) -> Iterator[Page]:
    """Opens the first page of a new, empty install."""
    with TemporaryDirectory() as folder:
        server = Server(Home(Path(folder)))
        try:
            with browser.new_page(viewport={"width": width, "height": height}) as page:
                page.set_default_timeout(PATIENCE_MILLISECONDS)
                page.goto(server.url)
                yield page
        finally:
            server.kill()


def save(page: Page, name: str, selector: str = "") -> None:
    page.wait_for_timeout(1000)  # Lets the picture's animation end.
    (page.locator(selector) if selector else page).screenshot(path=DOCS / f"{name}.png")


def annotate(page: Page) -> None:
    page.get_by_role("button", name="Annotate").click()
    page.locator("#picture .edge").first.wait_for(state="attached")


def take_readme_pictures(page: Page) -> None:
    page.get_by_label("Text to annotate").fill(README_TEXT)
    annotate(page)
    page.get_by_role("tab", name="AMR").click()
    page.locator("#picture .concept").first.wait_for()
    page.get_by_role("button", name="Got it").click()
    page.get_by_role("option", name="engineers").hover()
    save(page, "workbench")

    page.get_by_role("tab", name="GFL").click()
    page.keyboard.press("PageDown")
    page.get_by_role("option", name="spacecraft").wait_for()
    page.get_by_role("button", name="Got it").click()
    page.get_by_role("button", name="Start empty").click()
    page.locator("#offer").wait_for()
    with page.expect_response("**/live/view"):
        page.keyboard.insert_text(FRAGMENTS)
    save(page, "completion")


def take_tour_pictures(page: Page) -> None:
    """Follows the steps of docs/tour.md, and fails where the tour no longer tells the truth."""
    page.get_by_label("Text to annotate").fill(TOUR_TEXT)
    save(page, "tour-paste", "#import")

    annotate(page)
    page.get_by_role("tab", name="UD").click()
    row = page.locator(f"#word-table tr:has([data-node=w{TOUR_WORD}])")
    save(page, "tour-predicted")

    # The sentence is ambiguous, so the tour asks for whichever reading the parser did not take.
    predicted = int(row.locator("[data-key=head]").inner_text().split()[0]) - 1
    head = next(word for word in TOUR_READINGS if word != predicted)
    page.locator(f"#word-w{TOUR_WORD}").click()
    page.locator(f"#word-w{head}").click()
    expect(page.get_by_role("combobox").last).to_be_focused()
    page.keyboard.type(TOUR_READINGS[head])
    page.keyboard.press("Enter")
    expect(row.locator("[data-key=head]")).to_contain_text(str(head + 1))
    expect(row.locator("[data-key=deprel]")).to_have_text(TOUR_READINGS[head])
    save(page, "tour-corrected", ".picture-pane")

    page.keyboard.press("Control+Enter")
    expect(page.locator("#place")).to_contain_text("2 of 2")
    expect(page.locator("#save-status")).not_to_have_text("Saving…")
    page.locator("#export").click()
    page.locator("[name=format][value=conllu]").check()
    expect(page.locator("#awaited pre")).to_contain_text(f"{head + 1}\t{TOUR_READINGS[head]}\t")
    save(page, "tour-export", ".preview")


def main() -> None:
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with chromium(light=True) as browser:
        with first_page(browser, 1440, 920) as page:
            take_readme_pictures(page)
        with first_page(browser, 1180, 780) as page:
            take_tour_pictures(page)


if __name__ == "__main__":
    main()
