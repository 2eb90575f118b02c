from zipfile import ZipFile

from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage, download

ARTICLE = "Norvik hired Ana Lind on Monday\nThe yard later fired her"


def test_a_scheme_is_defined_and_relations_are_drawn_and_exported(page, server, project):
    project.add(ARTICLE, format="tokens")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/settings/new-scheme")
    page.get_by_label("Name", exact=True).fill("Events")
    page.get_by_label("What is labelled").select_option("relations")
    page.get_by_role("button", name="Add a label").click()
    for number, label in enumerate(["Firm", "Person", "Event"]):
        page.get_by_label("Label", exact=True).nth(number).fill(label)
    page.get_by_role("button", name="Add a relation").click()
    for number, row in enumerate([("Agent", "Event"), ("Theme", "Event"), ("Same", "")]):
        page.get_by_label("Relation", exact=True).nth(number).fill(row[0])
        page.get_by_label("Labels that it leads from").nth(number).fill(row[1])
        page.get_by_label("Kind of relation").nth(number).select_option(
            "argument" if row[1] else "symmetric"
        )
    page.get_by_label("Attribute", exact=True).fill("Negated")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("3 labels on spans, 3 relations")).to_be_visible()

    workbench, pane = WorkbenchPage(page), page.locator("#document-text")
    workbench.open(f"{server.url}/sentences/{project.ids[0]}?layer=rel-events")
    for first, last, label in [(2, 3, "Person"), (0, 0, "Firm"), (1, 1, "Event")]:
        if first < last:
            workbench.drag(workbench.word(first), workbench.word(last))
        else:
            workbench.word(first).click()
            workbench.press("l")
        workbench.choose(label)
        expect(workbench.node(label)).to_be_visible()
    workbench.node("Event").click()
    workbench.node("Firm").click()
    workbench.choose("Agent")
    expect(workbench.editor).to_contain_text("hired -Agent-> Norvik")
    workbench.drag(workbench.node("Event"), workbench.node("Person"))
    workbench.choose("Agent")
    expect(page.locator("#picture .edge")).to_have_count(2)
    page.locator("#picture .edge text").last.click()
    workbench.choose("Theme")
    expect(workbench.editor).to_contain_text("hired -Theme-> Ana Lind")
    workbench.press("Control+Enter")

    workbench.expect_place("2 of 2")
    workbench.retype("fired = Event\nher = Person")
    expect(workbench.node("Person")).to_be_visible()
    workbench.node("Person").click()
    pane.locator(".named", has_text="Ana Lind").click()
    expect(workbench.editor).to_contain_text("her <-Same-> #Ana_Lind-")
    expect(pane.locator(".named.lit")).to_have_text(["Ana Lind", "her"])
    workbench.press(",", "r")
    workbench.choose("Norvik")
    workbench.choose("Agent")
    expect(workbench.node("↗ Norvik")).to_be_visible()
    workbench.press("y")
    workbench.choose("Negated")
    expect(workbench.node("Event (Negated)")).to_be_visible()
    workbench.press("Control+Enter")
    expect(pane.locator("[data-stage=done]")).to_have_count(2)

    # The target of a relation from the second sentence changes its words, and stays its target.
    workbench.open(f"{server.url}/sentences/{project.ids[0]}?layer=rel-events")
    workbench.node("Person").click()
    expect(page.locator("#word-help")).to_contain_text("Same ←her")
    workbench.drag(workbench.word(3), workbench.word(5))
    expect(workbench.editor).to_contain_text("Lind on Monday = Person #Ana_Lind-")
    workbench.press("Control+Enter")
    workbench.expect_status("Saved")

    page.goto(f"{server.url}/corpora/{project.corpus.id}/export?on=rel-events")
    files = ZipFile(download(page, "brat"))
    assert files.namelist() == ["document.txt", "document.ann", "annotation.conf"]
    assert files.read("document.ann").decode().splitlines() == [
        "T1\tFirm 0 6\tNorvik",
        "T2\tPerson 17 31\tLind on Monday",
        "T3\tPerson 53 56\ther",
        "T4\tEvent 7 12\thired",
        "E1\tEvent:T4 Agent:T1 Theme:T2",
        "T5\tEvent 47 52\tfired",
        "E2\tEvent:T5 Agent:T1",
        "R1\tSame Arg1:T3 Arg2:T2",
        "A1\tNegated E2",
    ]
