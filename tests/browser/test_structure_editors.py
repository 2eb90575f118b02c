import pytest
from playwright.sync_api import expect

from tests.browser.workbench_page import download
from tests.support.framebanks import read
from tests.support.structures import SDP_2015, bracketed


@pytest.fixture
def predicted(workbench_on, project):
    def open_workbench(layer, text):
        project.switch_on(layer)
        return workbench_on(text, layer=layer, format="tokens", parse=True)

    return open_workbench


def exported(workbench, server, project, format):
    workbench.press("Control+Enter")
    workbench.expect_status("Saved")
    workbench.page.goto(f"{server.url}/corpora/{project.corpus.id}/export")
    return read(download(workbench.page, format).read_bytes())[0]


def phrase(workbench, first, last):
    return workbench.page.locator(f'#picture [data-node="phrase:w{first}+w{last}"]')


def test_a_predicted_graph_is_corrected_and_exported(predicted, server, project, page):
    workbench = predicted("semdep", "Gulls scream and steal chips .")
    expect(workbench.editor).to_contain_text("obj: chips")
    page.locator("#picture .edge text", has_text="obj").last.click()
    workbench.choose("arg2")
    expect(workbench.editor).to_contain_text("ARG2: chips")
    workbench.word(5).click()
    workbench.press("x")
    expect(workbench.editor).to_contain_text(". unattached")
    expect(workbench.word(5)).to_contain_class("absent")
    workbench.word(3).click()
    workbench.press("f")
    workbench.choose("v:e-i-p")
    expect(page.locator("#picture [data-caption=w3]")).to_contain_text("v:e-i-p")
    [annotation] = exported(workbench, server, project, "sdp").annotations
    value = annotation.value
    assert (annotation.predicted, value.entries[3].sense) == (False, "v:e-i-p")
    assert ((3, 4, "ARG2") in value.arcs, 5 in value.attached) == (True, False)


def test_arcs_are_added_moved_and_removed_and_tops_toggled(workbench_on):
    workbench = workbench_on(SDP_2015, layer="semdep")
    workbench.drag(workbench.node("chips"), workbench.node("try"))
    workbench.choose("ARG3")
    expect(workbench.editor).to_contain_text("ARG2: steal ARG3: chips")
    expect(workbench.editor).to_contain_text("poss: chips")
    workbench.drag(workbench.node("chips"), workbench.node("steal"), "Alt")
    workbench.choose("")
    expect(workbench.editor).not_to_contain_text("poss: chips")
    workbench.word(3).click()
    workbench.press("r")
    expect(workbench.editor).to_contain_text("steal top ARG1: Gulls ARG2: chips")
    workbench.press("r", "Enter", "ArrowLeft", "ArrowLeft", "Enter")
    expect(workbench.page.get_by_role("combobox").last).to_have_value("ARG2")
    workbench.press("Backspace", "Enter")
    expect(workbench.editor).to_contain_text("try top ARG1: Gulls sense")
    expect(workbench.editor).not_to_contain_text("steal top")


def test_a_predicted_tree_is_corrected_and_exported(predicted, server, project):
    workbench = predicted("trees", "The old dog ate it .")
    expect(phrase(workbench, 0, 2)).to_contain_class("provisional")
    workbench.drag(workbench.word(1), workbench.word(2))
    workbench.choose("nml")
    expect(phrase(workbench, 1, 2)).not_to_contain_class("provisional")
    phrase(workbench, 0, 2).click()
    workbench.press("l")
    workbench.choose("np-sb")
    expect(workbench.editor).to_contain_text("(NP-SBJ")
    phrase(workbench, 4, 4).click()
    workbench.press("Delete")
    expect(phrase(workbench, 4, 4)).to_have_count(0)
    wanted = "(TOP (S (NP-SBJ (DT The) (NML (JJ old) (NN dog))) (VP (VBD ate) (PRP it)) (. .)))"
    [annotation] = exported(workbench, server, project, "ptb").annotations
    assert (annotation.value, annotation.predicted) == (bracketed(wanted)[0], False)


def test_a_tree_is_typed_and_reshaped_in_the_picture(workbench_on, page):
    workbench = workbench_on(
        "(S (VP (VB see) (NP (NNS men)) (PP (IN with) (NNS hats))))", layer="trees"
    )
    workbench.drag(phrase(workbench, 2, 3), phrase(workbench, 1, 1))
    workbench.expect_text("(S (VP (VB see) (NP (NNS men) (PP (IN with) (NNS hats)))))")
    phrase(workbench, 0, 3).click()
    workbench.press("b")
    workbench.choose("*pro")
    workbench.node("*PRO*").click()
    workbench.press("g")
    workbench.choose("NP-SBJ")
    expect(workbench.editor).to_contain_text("(S (NP-SBJ (-NONE- *PRO*)) (VP")
    workbench.editor.click()
    workbench.press("Control+A", "Delete")
    page.keyboard.type("(S see men in hats)")
    expect(workbench.problems).to_contain_text("has with here, not in")
    workbench.button("Write with").click()
    expect(page.locator("#picture .phrase")).to_have_count(1)


def test_a_right_to_left_tree_keeps_its_words_in_order(workbench_on):
    workbench = workbench_on("(S (VP (VBD قرأ) (NP (NN الولد)) (NP (NN كتابا))))", layer="trees")
    places = [workbench.page.locator(f"#picture [data-node=w{n}]").bounding_box() for n in range(3)]
    assert places[0]["x"] > places[1]["x"] > places[2]["x"]


def test_a_predicted_tag_is_corrected_and_saved(predicted, project):
    workbench = predicted("tags", "Gulls scream")
    workbench.cell(1, "tag").click()
    workbench.choose("E")
    expect(workbench.cell(1, "tag")).to_have_text("E")
    workbench.press("Control+Enter")
    expect(workbench.notices).to_contain_text("That was the last sentence")
    assert project.revisions("tags")[-1] == ("me", "done", "Gulls/N scream/E")
