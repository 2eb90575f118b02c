import pytest
from playwright.sync_api import expect

from tests.browser.workbench_page import download
from tests.support.framebanks import read
from tests.support.structures import SDP_2015, bracketed


@pytest.fixture
def predicted(bench_on, project):
    def open_bench(layer, text):
        project.switch_on(layer)
        return bench_on(text, layer=layer, format="tokens", parse=True)

    return open_bench


def exported(bench, server, project, format):
    bench.press("Control+Enter")
    bench.expect_status("Saved")
    bench.page.goto(f"{server.url}/corpora/{project.corpus.id}/export")
    return read(download(bench.page, format).read_bytes())[0]


def phrase(bench, first, last):
    return bench.page.locator(f'#picture [data-node="phrase:w{first}+w{last}"]')


def test_a_predicted_graph_is_corrected_and_exported(predicted, server, project, page):
    bench = predicted("semdep", "Gulls scream and steal chips .")
    expect(bench.editor).to_contain_text("obj: chips")
    page.locator("#picture .edge text", has_text="obj").last.click()
    bench.choose("arg2")
    expect(bench.editor).to_contain_text("ARG2: chips")
    bench.word(5).click()
    bench.press("x")
    expect(bench.editor).to_contain_text(". unattached")
    expect(bench.word(5)).to_contain_class("absent")
    bench.word(3).click()
    bench.press("f")
    bench.choose("v:e-i-p")
    expect(page.locator("#picture [data-caption=w3]")).to_contain_text("v:e-i-p")
    [annotation] = exported(bench, server, project, "sdp").annotations
    value = annotation.value
    assert (annotation.predicted, value.entries[3].sense) == (False, "v:e-i-p")
    assert ((3, 4, "ARG2") in value.arcs, 5 in value.attached) == (True, False)


def test_arcs_are_added_moved_and_removed_and_tops_toggled(bench_on):
    bench = bench_on(SDP_2015, layer="semdep")
    bench.drag(bench.node("chips"), bench.node("try"))
    bench.choose("ARG3")
    expect(bench.editor).to_contain_text("ARG2: steal ARG3: chips")
    expect(bench.editor).to_contain_text("poss: chips")
    bench.drag(bench.node("chips"), bench.node("steal"), "Alt")
    bench.choose("")
    expect(bench.editor).not_to_contain_text("poss: chips")
    bench.word(3).click()
    bench.press("r")
    expect(bench.editor).to_contain_text("steal top ARG1: Gulls ARG2: chips")
    bench.press("r", "Enter", "ArrowLeft", "ArrowLeft", "Enter")
    expect(bench.page.get_by_role("combobox").last).to_have_value("ARG2")
    bench.press("Backspace", "Enter")
    expect(bench.editor).to_contain_text("try top ARG1: Gulls sense")
    expect(bench.editor).not_to_contain_text("steal top")


def test_a_predicted_tree_is_corrected_and_exported(predicted, server, project):
    bench = predicted("trees", "The old dog ate it .")
    expect(phrase(bench, 0, 2)).to_contain_class("provisional")
    bench.drag(bench.word(1), bench.word(2))
    bench.choose("nml")
    expect(phrase(bench, 1, 2)).not_to_contain_class("provisional")
    phrase(bench, 0, 2).click()
    bench.press("l")
    bench.choose("np-sb")
    expect(bench.editor).to_contain_text("(NP-SBJ")
    phrase(bench, 4, 4).click()
    bench.press("Delete")
    expect(phrase(bench, 4, 4)).to_have_count(0)
    wanted = "(TOP (S (NP-SBJ (DT The) (NML (JJ old) (NN dog))) (VP (VBD ate) (PRP it)) (. .)))"
    [annotation] = exported(bench, server, project, "ptb").annotations
    assert (annotation.value, annotation.predicted) == (bracketed(wanted)[0], False)


def test_a_tree_is_typed_and_reshaped_in_the_picture(bench_on, page):
    bench = bench_on("(S (VP (VB see) (NP (NNS men)) (PP (IN with) (NNS hats))))", layer="trees")
    bench.drag(phrase(bench, 2, 3), phrase(bench, 1, 1))
    bench.expect_text("(S (VP (VB see) (NP (NNS men) (PP (IN with) (NNS hats)))))")
    phrase(bench, 0, 3).click()
    bench.press("b")
    bench.choose("*pro")
    bench.node("*PRO*").click()
    bench.press("g")
    bench.choose("NP-SBJ")
    expect(bench.editor).to_contain_text("(S (NP-SBJ (-NONE- *PRO*)) (VP")
    bench.editor.click()
    bench.press("Control+A", "Delete")
    page.keyboard.type("(S see men in hats)")
    expect(bench.problems).to_contain_text("has with here, not in")
    bench.button("Write with").click()
    expect(page.locator("#picture .phrase")).to_have_count(1)


def test_a_right_to_left_tree_keeps_its_words_in_order(bench_on):
    bench = bench_on("(S (VP (VBD قرأ) (NP (NN الولد)) (NP (NN كتابا))))", layer="trees")
    places = [bench.page.locator(f"#picture [data-node=w{n}]").bounding_box() for n in range(3)]
    assert places[0]["x"] > places[1]["x"] > places[2]["x"]
