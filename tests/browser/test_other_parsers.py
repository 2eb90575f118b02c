from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage
from tests.support.other_parsers import KEY, corrector, serving, spacy_model


def add(page, title, **fields):
    page.get_by_text(title, exact=True).click()
    form = page.get_by_role("form", name=title)
    for name, value in fields.items():
        form.locator(f"[name={name}]").fill(value)
    return form


def test_spacy_and_a_language_model_are_added_and_compared_with_the_bundled_one(
    page, server, project
):
    expect.set_options(timeout=45_000)
    project.add("The goat sleeps in the barn .\nThe dog barks .\n", format="tokens", parse=True)
    project.tab("ud", 0).done()
    with serving(corrector) as chat:
        page.goto(f"{server.url}/corpora/{project.corpus.id}/models?on=ud")
        form = add(page, "Add spaCy, Stanza or UDPipe", name="small", model=spacy_model())
        form.get_by_role("button", name="Add").click(timeout=120_000)  # It loads spaCy.
        form = add(page, "Add a language model", name="chatty", url=chat.url, model="tiny", key=KEY)
        expect(form).to_contain_text("these leave this machine")
        form.get_by_label("UD").check()
        form.get_by_role("button", name="Add").click()
        expect(page.locator(".usage")).to_contain_text("No tokens used")
        assert chat.requests == []

        workbench = WorkbenchPage(page).open(f"{server.url}/sentences/{project.ids[1]}?layer=ud")
        expect(workbench.edges.filter(has_text="obj")).to_have_count(0)
        workbench.button("Ask the language model").click()
        expect(workbench.edges.filter(has_text="obj").first).to_be_visible()

        page.goto(f"{server.url}/corpora/{project.corpus.id}/models?on=ud")
        for name in ("small", "chatty"):
            row = page.locator("#corpus-models tr", has_text=name)
            row.get_by_role("button", name="Compare").click()
            expect(row).to_contain_text("UD 2")
        expect(page.locator(".usage")).to_contain_text("2 answers for this corpus: 200 tokens in")
    expect(page.locator(".scores tbody tr")).to_have_count(3)
    expect(page.get_by_role("region", name="Confusions of chatty")).to_contain_text(
        "nsubj taken for obj"
    )
    for name, las in (("small", "100.0"), ("chatty", "85.7")):
        expect(page.locator(".scores tbody tr", has_text=name).locator("td").last).to_have_text(las)
    assert KEY not in page.content()
