from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage
from tests.support.plugins import chain

LINES = "The goat sleeps .\nThe dog barks .\nraise the anchor .\n"


def test_an_endpoint_is_added_compared_traced_to_a_sentence_and_chosen(
    page, server, project, endpoint
):
    project.add(LINES, format="tokens", parse=True)
    project.tab("ud", 0).done()
    page.goto(f"{server.url}/corpora/{project.corpus.id}")
    page.get_by_role("link", name="Models").click()
    page.get_by_text("Add an endpoint").click()
    form = page.get_by_role("form", name="Add an endpoint")
    form.get_by_label("Name").fill("far")
    form.get_by_label("Address").fill(endpoint.url)
    form.get_by_role("button", name="Add").click()
    expect(form.get_by_role("alert")).to_contain_text("would predict no layer")
    form.get_by_label("UD").check()
    form.get_by_role("button", name="Add").click()
    page.locator("#corpus-models tr", has_text="endpoint").get_by_role(
        "button", name="Compare"
    ).click()
    expect(page.locator("#progress")).to_contain_text("far answered HTTP 500")
    expect(page.locator(".scores tbody tr")).to_have_count(2)

    confusions = page.get_by_role("region", name="Confusions of far")
    confusions.get_by_role("link", name="nsubj taken for dep").click()
    expect(page.locator("mark")).to_have_text("goat")
    page.get_by_role("link", name="Side by side").click()
    expect(page.locator("#lineup svg")).to_have_count(3)
    expect(page.get_by_role("region", name="far").locator(".edge.changed")).to_have_count(4)
    expect(page.get_by_role("region", name=project.parser.name)).to_contain_text("0 differences")

    page.get_by_label("Breadcrumb").get_by_role("link", name="Models").click()
    page.get_by_role("combobox", name="UD").select_option("far")
    page.get_by_role("button", name="Use these").click()
    expect(page.locator(".scores tr", has_text="far")).to_contain_text("in use")
    workbench = WorkbenchPage(page).open(f"{server.url}/sentences/{project.ids[1]}?layer=ud")
    expect(workbench.edges.filter(has_text="dep")).to_have_count(3)
    workbench.button("History").click()
    page.get_by_role("link", name="All models side by side").click()
    expect(page.locator("#lineup svg")).to_have_count(2)

    workbench.open(f"{server.url}/sentences/{project.ids[2]}?layer=ud")
    expect(workbench.notices).to_contain_text("since far has made none here")
    page.goto(f"{server.url}/corpora/{project.corpus.id}")
    page.locator("#progress").get_by_role("link", name="1 sentence").click()
    expect(page.locator("tbody tr")).to_contain_text(["out of memory"])
    endpoint.mended.add("raise")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator(".failure, .failures, [data-parsing]")).to_have_count(0)
    assert project.revisions("ud", 2)[-1][0] == "far"


def test_the_import_page_takes_a_file_as_a_models_predictions(page, server, project):
    project.add(LINES, format="tokens")
    page.goto(f"{server.url}/import?corpus={project.corpus.id}")
    page.get_by_role("button", name="Options").click()
    page.get_by_label("Predictions by the model").fill("theirs")
    page.get_by_label("Text to annotate").fill(chain(["The", "dog", "barks", "."]))
    expect(page.locator("#report")).to_contain_text("kept as predictions by theirs")
    page.get_by_role("button", name="Keep as predictions").click()
    page.get_by_role("link", name="Compare and choose models").click()
    expect(page.locator("#corpus-models tr", has_text="theirs")).to_contain_text("UD 1")


def test_the_most_useful_sentence_comes_first_and_the_workbench_keeps_the_order(
    page, server, project
):
    muddle = "buffalo that of which off over run by near saw can"
    project.add(f"The goat sleeps .\nThe dog barks .\n{muddle}\n", format="tokens", parse=True)
    page.goto(f"{server.url}/corpora/{project.corpus.id}")
    page.get_by_label("Order").select_option(label="Most useful first")
    expect(page.locator("tbody tr").first).to_contain_text(muddle)
    second = page.locator("tbody .number").nth(1).inner_text()
    page.get_by_role("link", name=muddle).click()
    workbench = WorkbenchPage(page)
    workbench.expect_place("3 of 3")
    workbench.press("Control+Enter")
    workbench.expect_place(f"{second} of 3")


def test_the_next_sentence_is_offered_what_its_twin_was_just_given(workbench_on):
    workbench = workbench_on("Thanks a lot\nThanks a lot\n", format="tokens", parse=True)
    workbench.retype("[Thanks a lot]**")
    workbench.press("Control+Enter")
    workbench.expect_place("2 of 2")
    workbench.expect_text("[Thanks a lot]**")
    expect(workbench.notices).to_contain_text("sentence 1")
