from playwright.sync_api import expect

from tests.support.treebanks import HARBOUR

RETAGGED = HARBOUR.replace("soup\tNOUN", "soup\tPROPN")


def choose(page, server, project, name, text):
    page.goto(f"{server.url}/import?corpus={project.corpus.id}")
    page.get_by_label("Choose files").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )


def test_the_page_asks_what_a_file_is_and_takes_it_back(page, server, project):
    project.add(HARBOUR, "news.conllu")
    choose(page, server, project, "news (1).conllu", RETAGGED)
    expect(page.locator("#plan")).to_contain_text("1 finished sentence put in dispute")
    page.get_by_role("button", name="Choose how to add it").click()
    expect(page.locator(".question")).to_be_focused()
    assert project.export("conllu") == HARBOUR
    page.get_by_role("button", name="Import as a newer version").click()
    expect(page.locator("#report")).to_contain_text(
        "1 finished sentence with an annotation replaced"
    )
    assert project.export("conllu") == RETAGGED
    page.get_by_role("button", name="Undo the import of news (1).conllu").click()
    expect(page.locator("main")).to_contain_text("takes back its changes to 1 sentence")
    page.locator("main button.primary").click()
    expect(page.locator("main")).to_contain_text("1 sentence back as before")
    assert project.export("conllu") == HARBOUR


def test_the_preview_lists_what_a_newer_version_changes(page, server, project):
    project.add(HARBOUR, "news.conllu")
    choose(page, server, project, "news.conllu", HARBOUR.replace("sopa", "caldo"))
    for said in ("as a newer version of news.conllu", "harbour-2: text_pt"):
        expect(page.locator("#plan")).to_contain_text(said)
    expect(page.locator("#run-import")).to_have_text("Add as a newer version")
    page.get_by_role("button", name="say what it is").click()
    page.get_by_role("button", name="Separate text").click()
    expect(page.locator("#plan")).to_contain_text("3 new sentences")
