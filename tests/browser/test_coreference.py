from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage
from tests.support.disputes import annotate
from tests.support.servers import wait_until

ARTICLE = (
    "Maria Lopez opened a bakery in Porto. She bakes bread at dawn and the bakery sells it."
    " The owner loves her work."
)


def chains(pane):
    found = {}
    pairs = "all => all.map((each) => [each.dataset.name, each.textContent])"
    for name, text in pane.locator(".named").evaluate_all(pairs):
        found.setdefault(name, []).append(text)
    return list(found.values())


def test_an_article_gets_chains_which_are_corrected_and_follow_a_split(page, server, project):
    project.switch_on("coref")
    project.add(ARTICLE, format="text", parse=True)
    workbench, pane = WorkbenchPage(page), page.locator("#document-text")
    workbench.open(f"{server.url}/sentences/{project.ids[2]}?layer=coref")
    expect(pane.locator(".named", has_text="Maria Lopez")).to_be_visible()
    assert any(c[0].startswith("a bakery") and c[1] == "the bakery" for c in chains(pane))
    assert ["Maria Lopez", "She"] in [chain[:2] for chain in chains(pane)]
    expect(page.locator("#completing")).to_be_hidden()

    workbench.drag(workbench.word(0), workbench.word(1))
    pane.locator(".named", has_text="Maria Lopez").click()
    expect(workbench.editor).to_contain_text("The owner = maria")
    workbench.word(3).click()
    pane.locator(".named", has_text="Maria Lopez").click()
    expect(workbench.editor).to_contain_text("her = maria")
    workbench.word(4).click()
    workbench.press("o")
    workbench.choose("event")
    expect(workbench.editor).to_contain_text("her work = work")
    workbench.press("Control+Enter")

    expect(pane.locator("[data-stage=done]")).to_have_count(1)
    workbench.press("PageUp")
    workbench.expect_place("2 of 3")
    workbench.button("Split or join").click()
    page.get_by_role("button", name="Start a new sentence at and", exact=True).click()
    workbench.expect_place("2 of 4")
    expect(pane.get_by_role("link").nth(2).locator(".named").first).to_have_text("the bakery")
    wait_until(lambda: ["Maria Lopez", "She", "The owner", "her"] in chains(pane))

    workbench.word(0).click()
    workbench.press("x")
    workbench.button("Change it").click()
    expect(page.locator("#toast")).to_contain_text("Changed in 2 sentences.")
    workbench.press("Escape", "c")
    entities = page.get_by_role("dialog")
    expect(entities.get_by_role("row").nth(1)).to_have_text("Sheperson3")
    expect(entities.locator("svg")).to_contain_text("The owner")

    workbench.press("Escape")
    expect(entities).to_be_hidden()
    workbench.button("Undo entity change").click()
    expect(page.locator("#toast")).to_have_text("Undone in 2 sentences.")
    wait_until(lambda: ["Maria Lopez", "She", "The owner", "her"] in chains(pane))


def test_two_annotators_disagree_on_a_link_and_a_reviewer_rules(page, server, project):
    both = "Ana = ana\nBo = bo\n"
    annotate(project, "Ana told Bo she won", "coref", ann=f"{both}she = ana", bob=f"{both}she = bo")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/adjudication")
    page.get_by_role("link", name="Start adjudicating").click()
    expect(page.locator("#tally")).to_have_text("1 of 1 difference to decide")
    WorkbenchPage(page).press("2", "Control+Enter")
    expect(page.get_by_text("Nothing waits")).to_be_visible()
    assert project.revisions("coref")[-1] == ("me", "done", f"{both}she = bo")
