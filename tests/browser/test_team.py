from contextlib import closing
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect
from sqlalchemy import select

from annotator.store.engine import Store
from annotator.store.tables import Revision
from annotator.workbench.exercises import steps
from tests.browser.workbench_page import WorkbenchPage, download
from tests.support.batches import cut
from tests.support.projects import Project
from tests.support.proxies import tls_proxy
from tests.support.teams import PASSWORD, enrol, log_in, person

TEXT = "Old boats leak\nGulls steal warm chips\nRain fell"
GUIDELINES = "# Roots\n\nMark the verb.\n\n```gfl\nSnow fell\nSnow > fell**\n```"


@pytest.fixture
def project(new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        yield Project(store, parser, renderer)


def follow(page, *links):
    for name in links:
        page.get_by_role("link", name=name, exact=True).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def sign_up(page, name, button):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_label("Once more").fill(PASSWORD)
    press(page, button)


def annotate(page, *texts):
    workbench = WorkbenchPage(page)
    for number, text in enumerate(texts, 1):
        workbench.expect_place(f"{number} of {len(texts)}")
        workbench.retype(text)
        workbench.press("Control+Enter")
    expect(page.get_by_role("status").first).to_contain_text("is finished")


def test_from_invitation_through_tutorial_batches_and_adjudication_to_export(
    new_page, new_server, project
):
    project.add(TEXT, format="tokens", parse=True)
    manager, ana, ben = (new_page() for _ in range(3))
    manager.goto(new_server.url)
    follow(manager, "Set up accounts")
    sign_up(manager, "mia", "Make my account")
    manager.get_by_role("link", name="trial").click()
    follow(manager, "Guidelines", "Write them")
    manager.get_by_label("Guidelines, in Markdown").fill(GUIDELINES)
    expect(manager.locator("#typeset svg")).to_contain_text("Snow")
    press(manager, "Save")
    follow(manager, "Team", "Courses")
    press(manager, "Add the GFL tutorial")
    manager.get_by_label("Require it before batches").check()
    press(manager, "Save")
    follow(manager, "Team", "People")
    manager.get_by_label("Invite up to").fill("2")
    press(manager, "Make a link")
    link = manager.locator("#secret").input_value()
    follow(manager, "Batches")
    manager.get_by_label("Sentences in a batch").fill("2")
    manager.get_by_label("Overlap").fill("1")
    manager.get_by_label("Blind").check()
    press(manager, "Cut")

    for page, name in ((ana, "ana"), (ben, "ben")):
        page.goto(link)
        sign_up(page, name, "Join")
        follow(page, "Start")
        for step in steps():
            expect(page.get_by_role("heading", level=1)).to_have_text(step.title)
            WorkbenchPage(page).editor.fill(step.answer)
            expect(page.locator("#verdict")).to_contain_text("That is right")
            page.keyboard.press("Control+Enter")
        press(page, "Take the next batch")
    expect(ana.get_by_role("tab")).to_have_text(["GFLempty"])
    press(ana, "Guidelines")
    expect(ana.locator("#guide svg")).to_contain_text("Snow")
    ana.set_viewport_size({"width": 900, "height": 700})
    assert ana.locator("#editor").evaluate("area => area.scrollWidth <= area.clientWidth")
    annotate(ana, "Old > boats > leak**", "Gulls > steal** < (warm > chips)")
    annotate(ben, "Gulls > steal** < {warm chips}", "Rain > fell**")

    follow(manager, "Review", "Agreement")
    expect(manager.locator("main")).to_contain_text("1 shared sentence")
    follow(manager, "Adjudication", "Start adjudicating")
    expect(manager.locator("#tally")).to_have_text("1 of 1 difference to decide")
    manager.keyboard.press("2")
    expect(manager.locator("#tally")).to_have_text("All differences are decided")
    manager.keyboard.press("Control+Enter")
    expect(manager.locator("main")).to_contain_text("Nothing waits")
    follow(manager, "Sentences", "Export")
    exported = download(manager, "gfl").read_text()
    finals = ("Old > boats > leak**", "Gulls > steal** < {warm chips}", "Rain > fell**")
    assert [final in exported for final in finals] == [True] * 3
    done = [author for author, state, _ in project.revisions(number=1) if state == "done"]
    assert done == ["ana", "ben", "mia"]


def test_a_batch_asks_for_each_layer_and_resumes_where_it_stopped(
    page, new_page, new_server, project
):
    project.add(TEXT, format="tokens", parse=True)
    enrol(project, "ana", "annotator")
    cut(project, ["ana"], ["gfl", "ud"], overlap=0)
    log_in(page, new_server, "ana")
    follow(page, "Start")
    workbench = WorkbenchPage(page)
    workbench.expect_place("1 of 3")
    expect(page.locator("#picture .provisional")).not_to_have_count(0)
    workbench.press("Control+Enter")
    expect(page.get_by_role("tab", selected=True)).to_contain_text("UD")
    page.get_by_role("tab").first.click()
    expect(page.locator("#picture .provisional")).to_have_count(0)
    page.get_by_role("tab").last.click()
    workbench.press("Control+Shift+Enter")
    page.get_by_label("Why?").fill("Is it a headline?")
    workbench.press("Enter")
    workbench.expect_place("2 of 3")
    expect(page.get_by_role("tab", selected=True)).to_contain_text("GFL")
    workbench.press(";")
    page.get_by_role("textbox", name="Comment").fill("Are chips food?")
    press(page, "Ask a reviewer")
    expect(page.get_by_role("dialog")).to_contain_text("ana asked a reviewer")
    workbench.press("Escape", "Control+Enter")
    expect(page.get_by_role("tab").first).to_contain_text("done")

    reviewer = new_page()
    log_in(reviewer, new_server, "root")
    follow(reviewer, "Answer")
    questions = reviewer.locator(".question")
    expect(questions.filter(has_text="Is it a headline?")).to_have_count(1)
    questions.filter(has_text="Are chips food?").get_by_label("Answer to ana").fill("Yes.")
    reviewer.keyboard.press("Enter")
    expect(questions).to_have_count(1)
    page.get_by_role("link", name="Batch 1").click()
    expect(page.locator(".agenda")).to_contain_text("root: Yes.")
    follow(page, "Continue")
    workbench.expect_place("2 of 3")
    expect(page.get_by_role("tab", selected=True)).to_contain_text("UD")


def test_idle_time_is_not_counted(page, new_server, project):
    project.add(TEXT, format="tokens")
    page.clock.install()
    workbench = WorkbenchPage(page).open(f"{new_server.url}/sentences/1")
    for pause in ("00:50", "20:00", "00:50"):
        page.clock.fast_forward(pause)
        workbench.press("ArrowRight")
    workbench.retype("Old > boats")
    workbench.press("Control+Enter")
    workbench.expect_place("2 of 3")
    workbench.press("PageUp")
    expect(page.get_by_role("tab").first).to_contain_text("done")
    with project.store.reading() as session:
        assert 100 <= session.scalar(select(Revision.seconds).filter_by(state="done")) < 160


def test_a_stranger_is_led_to_log_in_and_a_refusal_is_a_page(page, new_server, project):
    enrol(project, "vic", "viewer")
    page.goto(f"{new_server.url}/corpora/1")
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()
    log_in(page, new_server, "vic")
    page.goto(f"{new_server.url}/corpora/1/models")
    expect(page.get_by_role("heading", name="That did not work")).to_be_visible()


def test_a_viewer_can_try_things_but_saves_nothing(page, new_server, project):
    project.add(TEXT, format="tokens")
    enrol(project, "vic", "viewer")
    log_in(page, new_server, "vic")
    workbench = WorkbenchPage(page).open(f"{new_server.url}/sentences/1")
    workbench.retype("[Old boats]")
    expect(workbench.node("Old boats")).to_be_visible()
    workbench.expect_status("Viewing only")
    workbench.press("Control+Enter", "PageDown")
    workbench.expect_place("2 of 3")
    assert project.revisions() == []


def test_work_goes_on_behind_a_tls_proxy_under_a_prefix(new_page, new_server, project, monkeypatch):
    project.add(TEXT, format="tokens")
    enrol(project, "ana", "annotator")
    cut(project, ["ana"], numbers=[0], overlap=0)
    with tls_proxy("/lab/trees") as (url, lead_to):
        monkeypatch.setenv("ANNOTATOR_URL", url)
        new_server.kill()
        new_server.start()
        lead_to(new_server.url)
        page, answers = new_page(ignore_https_errors=True), []
        page.on("response", lambda response: answers.append((response.url, response.status)))
        log_in(page, SimpleNamespace(url=url), "ana")
        follow(page, "Start")
        annotate(page, "Old > boats > leak**")
        assert [(u, status) for u, status in answers if status >= 400 or url not in u] == []
        assert {(c["secure"], c["path"]) for c in page.context.cookies()} == {(True, "/lab/trees")}
    assert project.revisions()[-1] == ("ana", "done", "Old > boats > leak**")


def test_a_blind_cut_asks_first_refuses_an_older_page_and_can_be_undone(
    page, new_page, new_server, project
):
    project.add(TEXT, format="tokens")
    project.tab().done("Old > boats")
    enrol(project, "ana", "annotator")
    before, manager = project.export("jsonl"), new_page()
    log_in(page, new_server, "ana")
    workbench = WorkbenchPage(page).open(f"{new_server.url}/sentences/3")
    log_in(manager, new_server, "root")
    manager.goto(f"{new_server.url}/corpora/1/batches")
    manager.get_by_label("Only the first").fill("1")
    manager.get_by_label("Overlap").fill("0")
    manager.get_by_label("ana").check()
    manager.get_by_label("Blind").check()
    press(manager, "Cut")
    expect(manager.get_by_role("alert")).to_contain_text("Up to 1 finished annotation would leave")
    press(manager, "Go on")
    expect(manager.get_by_role("status").first).to_contain_text("1 batch cut, and dealt out")

    workbench.retype("Rain > fell")
    expect(page.locator("#notices")).to_contain_text("only your own batches are open")
    follow(page, "Your first page", "Start")
    annotate(page, "Old < boats")
    assert project.export("jsonl") == ""
    press(manager, "Undo the cut with batch 1")
    expect(manager.get_by_role("alert")).to_contain_text("makes 1 earlier annotation final again")
    press(manager, "Go on")
    expect(manager.get_by_role("status").first).to_contain_text("The cut is undone")
    assert project.export("jsonl") == before
    assert project.revisions(number=2)[-1] == ("ana", "draft", "Rain > fell")


def test_a_skip_asks_once_and_a_reviewer_answers_on_its_layer(page, new_page, new_server, project):
    project.add(TEXT, format="tokens", parse=True)
    enrol(project, "ana", "annotator")
    (batch,) = cut(project, ["ana"], ["gfl", "ud"], overlap=0)
    log_in(page, new_server, "ana")
    workbench = WorkbenchPage(page).open(f"{new_server.url}/sentences/1?layer=ud&batch={batch}")
    workbench.press("Control+Shift+Enter")
    page.get_by_label("Why?").fill("Is it a headline?")
    workbench.press("Enter")
    expect(page.get_by_role("tab", selected=True)).to_contain_text("GFL")
    workbench.press("Control+Shift+Enter")
    workbench.expect_place("2 of 3")

    reviewer = new_page()
    log_in(reviewer, new_server, "root")
    follow(reviewer, "Answer")
    follow(reviewer, "Old boats leak")
    expect(reviewer.get_by_role("tab", selected=True)).to_contain_text("UD")
    WorkbenchPage(reviewer).press(";")
    reviewer.get_by_role("textbox", name="Comment").fill("It is a sentence.")
    reviewer.keyboard.press("Control+Enter")
    expect(reviewer.locator(".comments")).to_contain_text("It is a sentence.")
    page.get_by_role("link", name="Batch 1").click()
    expect(page.locator(".agenda")).to_contain_text("root: It is a sentence.")


def test_changes_to_accounts_ask_first_and_a_reload_repeats_nothing(page, new_server, project):
    enrol(project, "ana")
    log_in(page, new_server, "root")
    follow(page, "root")
    page.get_by_label("What the token is for").fill("nightly export")
    press(page, "Make a token")
    follow(page, "Accounts")
    page.once("dialog", lambda question: question.dismiss())
    press(page, "Make an administrator")
    assert not person(project, "ana").administrator
    page.on("dialog", lambda question: question.accept())
    press(page, "Make an administrator")
    expect(page.get_by_role("status").first).to_have_text("ana is now an administrator.")
    press(page, "Reset password")
    link = page.locator("#secret").input_value()
    page.reload()
    expect(page.locator("#secret")).to_have_count(0)
    assert page.goto(link).status == 200
