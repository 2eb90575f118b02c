import pytest
from playwright.sync_api import expect

from tests.support.lexicons import FRAMENET, PROPBANK, serving, unpacked, zipped


@pytest.fixture
def mirrored_server(monkeypatch, request):
    with serving(zipped(FRAMENET)) as url:
        monkeypatch.setenv("ANNOTATOR_FRAMENET_URL", url)
        yield request.getfixturevalue("new_server")


def test_releases_are_installed_searched_and_followed_through_the_picture(
    page, mirrored_server, tmp_path
):
    page.goto(mirrored_server.url)
    page.get_by_role("link", name="Lexicon").click()
    page.get_by_role("button", name="Download FrameNet").click()
    expect(page.locator("#report")).to_have_text("Installed FrameNet: 2 frames.")
    expect(page.get_by_role("region", name="FrameNet")).to_contain_text("2 frames")
    page.get_by_label("Upload a file").set_input_files(
        {"name": "cut.zip", "mimeType": "application/zip", "buffer": zipped(PROPBANK)[:50]}
    )
    expect(page.locator("#report")).to_contain_text("cut.zip is a zip that is cut short")
    page.get_by_label("Upload a folder").set_input_files(unpacked(PROPBANK, tmp_path) / "pb")
    expect(page.get_by_role("region", name="PropBank")).to_contain_text("2 rolesets")

    page.get_by_role("searchbox").fill("tie up")
    expect(page.locator("dt")).to_have_text(["tie-up-07", "Securing_a_boat"])
    page.get_by_role("link", name="Securing_a_boat").click()
    page.locator("#relations svg").get_by_text("Fastening").click()
    expect(page.locator(".definition")).to_have_text("Two things are joined.")


def test_a_frame_is_written_mended_edited_and_removed(page, server):
    page.goto(f"{server.url}/lexicon")
    page.get_by_role("link", name="New frame").click()
    page.get_by_label("Name", exact=True).fill("Towing")
    page.get_by_label("Lexical units").fill("tow")
    page.get_by_label("Name of the element").fill("Tug")
    page.get_by_role("button", name="Add an element").click()
    page.keyboard.type("Load")
    page.get_by_label("Definition of the element").last.fill("What is pulled.")
    page.get_by_label("Requires").last.fill("Tug")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("tow cannot name a lexical unit")
    page.get_by_label("Lexical units").fill("tow.v")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#role-Load")).to_contain_text("What is pulled. Requires Tug")

    page.get_by_role("link", name="Edit").click()
    page.get_by_role("button", name="Remove", exact=True).first.click()
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".notice.careful")).to_contain_text("Load requires Tug, which is not")

    page.get_by_role("link", name="Edit").click()
    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Remove this frame").click()
    expect(page.get_by_text("Removed the project's Towing.")).to_be_visible()
    expect(page.get_by_role("link", name="Towing")).to_have_count(0)
