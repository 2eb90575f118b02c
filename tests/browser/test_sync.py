from playwright.sync_api import expect

from tests.support.folders import SEMBANK, TREEBANK, Clone, edit


def test_a_folder_is_linked_synced_and_its_conflict_decided(page, server, project, tmp_path):
    clone = Clone(project, tmp_path, {"a.conllu": TREEBANK, "g.amr": SEMBANK})
    page.goto(f"{server.url}/corpora/{project.corpus.id}/settings")
    page.get_by_role("link", name="Folder").click()
    for folder in (tmp_path / "nowhere", clone.folder):
        page.get_by_label("The folder's path").fill(str(folder))
        page.get_by_role("button", name="Link", exact=True).click()
        expect(page.get_by_role("alert")).to_have_count(int(folder != clone.folder))
    expect(page.locator("section").first).to_contain_text("4 sentences added")
    assert project.ids == []
    page.get_by_role("button", name="Sync").click()
    expect(page.get_by_role("heading", name="Synced")).to_be_visible()

    edit(project, 0, "cry\tNOUN", "cry\tVERB")
    edit(project, 5, "boat", "ship", "amr")
    clone.pull({"a.conllu": TREEBANK.replace("cry\tNOUN", "cry\tADJ").replace("dry", "dries")})
    page.get_by_role("link", name="Compare again").click()
    expect(page.locator(".conflict mark")).to_contain_text(["ADJ", "VERB"])
    page.get_by_label("Keep the corpus's").check()
    page.get_by_role("button", name="Sync").click()
    expect(page.get_by_label("A message for your commit")).to_contain_text("UD by me: s1")
    assert clone.read("a.conllu") == TREEBANK.replace("cry\tNOUN", "cry\tVERB").replace(
        "dry", "dries"
    )
