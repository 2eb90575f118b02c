from playwright.sync_api import expect

from tests.support.projects import anno
from tests.support.releases import files_in


def test_release_download_compare_archive_delete_and_restore(page, server, project):
    project.add(anno("old boats", "old > boats"), "boats.anno")
    page.goto(f"{server.url}/corpora/{project.corpus.id}")
    page.get_by_role("link", name="Releases").click()
    page.get_by_label("Name").fill("v 1")
    page.get_by_label("Name").press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("cannot name a release")
    page.get_by_label("Name").fill("v1")
    page.get_by_role("button", name="Release").click()
    expect(page.get_by_role("heading", name="Release v1")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert "old > boats" in files_in(download.value.path().read_bytes())["gfl/train.anno"]

    project.tab().done("old < boats")
    page.go_back()
    page.reload()
    page.get_by_role("button", name="Release").click()
    page.get_by_role("link", name="Changes since v1").click()
    expect(page.locator("ins")).to_have_text("+ old < boats")

    page.goto(f"{server.url}/corpora/{project.corpus.id}/documents")
    page.get_by_label("Name of boats.anno").fill("Boats")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Delete Boats").click()
    page.get_by_role("button", name="Restore Boats").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the archive").click()
    page.get_by_role("button", name="Delete the corpus").click()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete for good").click()
    expect(page.get_by_role("status").first).to_contain_text("gone for good")

    page.goto(f"{server.url}/import")
    page.get_by_label("Choose files").set_input_files(download.value.path())
    expect(page.locator("#report")).to_contain_text("2 releases")
    page.get_by_role("button", name="Create the corpus from the archive").click()
    expect(page.get_by_role("heading", name=project.corpus.name)).to_be_visible()
    expect(page.locator("#sentences")).to_contain_text("old boats")


def test_splits_are_seen_and_set_before_a_double_click_makes_one_release(page, server, project):
    project.add("".join(anno(f"boat{n} sinks", f"boat{n} > sinks", n) for n in range(10)), "b.anno")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/releases")
    expect(page.locator("#sizes")).to_have_text("10 train, 0 dev, 0 test")
    page.get_by_role("link", name="See or change the splits").click()
    page.get_by_label("Split of b.anno").select_option("divide")
    page.get_by_role("button", name="Move b.anno").click()
    page.get_by_role("link", name="b.anno").click()
    page.get_by_label("boat0 sinks").check()
    page.get_by_label("Move what is ticked to").select_option("test")
    page.get_by_role("button", name="Move").click()
    expect(page.get_by_role("status").first).to_contain_text("Now 7 train, 1 dev, 2 test.")

    page.get_by_role("link", name="Releases").first.click()
    expect(page.locator("#sizes")).to_have_text("7 train, 1 dev, 2 test")
    page.get_by_role("button", name="Release").dblclick()
    expect(page.get_by_role("heading", name="Release v1")).to_be_visible()
    expect(page.get_by_role("row", name="Sentences 7 1 2 10")).to_be_visible()

    page.get_by_role("link", name="Splits").click()
    page.get_by_label("Split of b.anno").select_option("train")
    page.get_by_role("button", name="Move b.anno").click()
    expect(page.get_by_role("alert")).to_contain_text("This moves 3 sentences")
    page.get_by_role("button", name="Go on").click()
    expect(page.get_by_role("status").first).to_contain_text("Now 10 train, 0 dev, 0 test.")
