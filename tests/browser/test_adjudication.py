import pytest
from playwright.sync_api import expect

from tests.browser.workbench_page import WorkbenchPage
from tests.support.disputes import annotate, compared
from tests.support.projects import everything_in


@pytest.fixture
def begin(page, server, project):
    def start_adjudicating():
        page.goto(f"{server.url}/corpora/{project.corpus.id}/adjudication")
        page.get_by_role("link", name="Start adjudicating").click()
        expect(page.locator("#overlay .node").first).to_be_visible()
        return WorkbenchPage(page)

    return start_adjudicating


def test_a_queue_is_worked_through_by_key(page, project, begin):
    annotate(project, "a b c d", ann="a > b > c < d", bob="b > a > c\nd > a")
    annotate(project, "the cat purrs", ann="the > cat", bob="(the cat) > purrs**")
    originals, workbench = compared(project), begin()
    expect(page.locator("#overlay .edge.provisional")).to_have_count(6)
    workbench.press("Control+Enter")
    expect(page.locator("#toast")).to_have_text("Decide 3 differences first.")
    workbench.press("m")
    expect(page.locator("#findings")).to_contain_text("Conflict: a > b (ann) and a > c (bob)")

    workbench.press("1", "2", "2")
    expect(page.locator("#findings")).to_contain_text("This cannot be final: there is a cycle")
    workbench.press("Control+Enter")
    expect(page.locator("#toast")).to_contain_text("cycle")
    workbench.press("ArrowUp", "1")
    expect(page.locator("#findings")).to_be_empty()
    workbench.press("Control+Enter")

    expect(page.locator("#words")).to_contain_text("purrs")
    page.wait_for_timeout(150)  # Time is stored in tenths of a second.
    workbench.press("m", "Control+Enter")
    expect(page.get_by_text("Nothing waits on GFL")).to_be_visible()
    assert project.revisions()[-1] == ("me", "done", "(a < d) > b > c")
    assert 0 < everything_in(project.store)["revisions"][-1].seconds < 120
    assert project.tab(number=1).layer_state.view.measures["promiscuity"] == 1
    assert compared(project) == originals


def test_edits_in_the_editor_outlast_a_reload_and_later_choices(page, project, begin):
    annotate(project, "a b c d", ann="a > b > c", bob="a > c < b")
    workbench = begin()
    workbench.press("e")
    workbench.expect_text("a", "b > c")
    workbench.retype("b > c < d // mine")
    workbench.press("Control+Enter")
    expect(page.get_by_role("dialog")).to_contain_text("You have not decided 1 difference")
    page.reload()
    expect(page.locator("#tally")).to_have_text("1 of 1 difference to decide · edited")
    page.locator("#overlay .edge.provisional", has_text="1").locator("text").click()
    expect(page.locator("#tally")).to_contain_text("All differences are decided")
    workbench.press("Control+z")
    expect(page.locator("#tally")).to_contain_text("1 of 1")
    workbench.press("Shift+Digit2", "Control+Enter")
    expect(page.get_by_text("Nothing waits on GFL")).to_be_visible()
    layer_state = project.tab().layer_state
    assert layer_state.view.graph.decisions() == {f"w{word}.head": "w2" for word in (0, 1, 3)}
    assert "// mine" in layer_state.start.text


def test_a_ud_result_is_corrected_in_the_table_before_it_is_final(page, project, begin):
    rows = "1\tsee\t_\tVERB\t_\t_\t0\troot\t_\t_\n2\tyou\t_\tPRON\t_\t_\t1\t{}\t_\t_"
    annotate(project, "see you", "ud", ann=rows.format("obj"), bob=rows.format("nsubj"))
    workbench = begin()
    workbench.press("1", "Control+e")
    expect(workbench.cell(1, "deprel")).to_have_text("obj")
    workbench.cell(1, "upos").click()
    workbench.choose("NOUN")
    expect(workbench.cell(1, "upos")).to_have_text("NOUN")
    workbench.press("Control+Enter")
    expect(page.get_by_text("Nothing waits")).to_be_visible()
    assert project.revisions("ud")[-1][2] == rows.format("obj").replace("PRON", "NOUN")


def test_the_heat_map_leads_to_a_sentence_to_adjudicate(page, server, project):
    annotate(project, "a b c d", ann="a > b > c** < d", bob="{a b d} > c**")
    page.goto(f"{server.url}/corpora/{project.corpus.id}/agreement")
    page.get_by_role("link", name="bob and ann: 0.75 on 1 sentence").click()
    expect(page.locator(".findings li")).to_have_text("a head: ann a > b, bob a > c")
    page.get_by_role("link", name="Adjudicate").click()
    expect(page.locator("#tally")).to_have_text("1 of 1 difference to decide")
