from playwright.sync_api import expect

from annotator.workbench.exercises import steps
from tests.browser.workbench_page import WorkbenchPage
from tests.support.treebanks import HARBOUR


def test_a_file_is_previewed_imported_and_accounted_for(page, server, project):
    broken = HARBOUR.replace("3\tmussels\tmussel\tNOUN\tNNS", "mussels").encode("utf-16")
    page.goto(f"{server.url}/import?corpus={project.corpus.id}")
    page.get_by_label("Choose files").set_input_files(
        {"name": "port.txt", "mimeType": "text/plain", "buffer": broken}
    )
    for detected in ("CoNLL-U", "utf-16", "line 20"):
        expect(page.locator("#report")).to_contain_text(detected)
    assert project.ids == []
    page.get_by_role("button", name="Annotate").click()
    expect(page.locator("#report")).to_contain_text("1 item not imported")
    page.get_by_role("link", name="Start annotating").click()
    WorkbenchPage(page).expect_place("1 of 2")


def test_field_notes_ask_for_their_column_and_keep_their_glosses(page, server):
    notes = "Swahili,Notes,Gloss,Free translation\n"
    notes += '"Mama, njoo hapa!",said at the well,mother come here,"Mum, come here!"\n'
    notes += "Mvua inanyesha.,said at the door,rain it.falls,It is raining.\n"
    page.goto(f"{server.url}/import")
    page.get_by_label("Choose files").set_input_files(
        {"name": "notes.csv", "mimeType": "text/csv", "buffer": notes.encode()}
    )
    page.get_by_role("button", name="Swahili").click()
    page.get_by_role("button", name="Change the language").click()
    page.keyboard.type("sw\n")
    expect(page.locator("#report")).to_contain_text("no treebank of Swahili")
    page.get_by_role("button", name="Annotate").click()
    expect(page.locator("#strip .gloss")).to_have_text(["mother", "", "come", "here", ""])
    expect(page.locator("#translation")).to_contain_text("Mum, come here!")
    expect(WorkbenchPage(page).edges.first).to_be_attached()
    page.keyboard.press("PageDown")
    WorkbenchPage(page).expect_place("2 of 2")
    expect(WorkbenchPage(page).notices).to_be_empty()


def test_the_corpus_page_follows_the_parser_and_its_filter_leads_the_workbench(
    page, server, project
):
    lines = "".join(f"{'Goat' if n % 20 == 5 else 'Boat'} {n} sinks.\n" for n in range(60))
    list(project.importing(lines, format="lines", parse=True))
    page.goto(f"{server.url}/corpora/{project.corpus.id}")
    expect(page.get_by_role("link", name="60 predicted")).to_have_count(2)
    expect(page.get_by_role("progressbar")).to_have_count(0)
    expect(page.locator("tbody tr")).to_have_count(50)
    page.get_by_role("searchbox").fill("goat")
    expect(page.locator("tbody tr")).to_have_count(3)
    page.get_by_role("link", name="Goat 5 sinks.").click()
    workbench = WorkbenchPage(page)
    workbench.expect_place("6 of 60")
    workbench.press("PageDown")
    workbench.expect_place("26 of 60")


def test_the_playground_draws_as_one_types_and_its_link_holds_the_edits(page, server):
    page.goto(f"{server.url}/playground")
    expect(page.locator("#overview svg").first).to_be_visible()
    page.get_by_role("textbox", name="Sentence").fill("")
    page.keyboard.type("Goats climb rocks.")
    expect(page.locator("#overview")).to_contain_text("climb")
    expect(page.locator("#overview")).to_contain_text("punct")
    page.get_by_role("button", name="Edit GFL").click()
    WorkbenchPage(page).retype("(Goats climb rocks)")
    other = WorkbenchPage(page.context.new_page()).open(page.url)
    other.expect_text("(Goats climb rocks)")
    expect(other.node("fudge")).to_be_visible()


def test_the_tutorial_judges_an_answer_and_goes_on(page, server):
    workbench = WorkbenchPage(page).open(f"{server.url}/tutorial")
    page.keyboard.type("harbour > quiet")
    expect(page.locator("#verdict")).to_have_text("Not there yet")
    workbench.press("Control+Shift+Enter")
    expect(page.locator("dialog pre")).to_have_text("quiet > harbour")
    workbench.press("Escape")
    workbench.retype("harbour < quiet")
    expect(page.locator("#verdict")).to_contain_text("That is right")
    workbench.press("Control+Enter")
    expect(page.get_by_text("Step 2 of")).to_be_visible()
    workbench.open(f"{server.url}/tutorial/{len(steps())}").press("Control+Enter")
    expect(page.get_by_text("That was the whole tutorial")).to_be_visible()


def test_the_sample_opens_parsed_and_the_keys_are_listed(page, server):
    page.goto(f"{server.url}/")
    page.get_by_role("button", name="Open the sample").click()
    workbench = WorkbenchPage(page)
    expect(workbench.node("ferry")).to_be_visible()
    workbench.press("?")
    expect(page.get_by_role("dialog")).to_contain_text("Next doubt")


def test_an_upload_that_breaks_off_names_its_possible_causes(page, new_server):
    page.goto(new_server.url)
    page.route(
        "**/*", lambda route: route.abort() if route.request.method == "POST" else route.continue_()
    )
    page.locator("textarea[name=text]").fill("Gulls scream.")
    expect(page.locator("#report")).to_have_text("The server cannot be reached.")
    file = {"name": "gulls.txt", "mimeType": "text/plain", "buffer": b"Gulls scream."}
    page.locator("input[name=files]").set_input_files(file)
    expect(page.locator("#report")).to_contain_text("The upload broke off")
