from playwright.sync_api import expect

from tests.support.umr import FLOOD


def test_a_document_gains_a_temporal_link_and_is_exported(workbench_on, project, page):
    project.switch_on("umr")
    workbench = workbench_on(FLOOD, layer="umr")
    expect(workbench.word(2).locator(".gloss")).to_have_text(["rise", "rise", "-d", "-PST"])
    expect(page.locator("#completing")).to_be_hidden()
    workbench.press("PageDown")
    workbench.expect_place("2 of 2")
    workbench.node("leave-11").click()
    workbench.press("d")
    workbench.choose(":after")
    workbench.choose("rose")
    expect(workbench.editor).to_contain_text("(s1r :after s2l)")
    workbench.node("leave-11").click()
    workbench.press("s")
    workbench.choose("endeav")
    expect(workbench.editor).to_contain_text(":aspect endeavor")
    expect(workbench.problems).to_have_text("No problems")

    workbench.press("Escape")
    workbench.button("Document graph").click()
    whole = page.get_by_role("dialog", name="Document graph")
    expect(whole).to_contain_text("rise-01 (1)")
    expect(whole).to_contain_text(":after")
    workbench.press("Escape")
    expect(whole).to_be_hidden()

    with page.expect_response(lambda sent: '"done"' in (sent.request.post_data or "")):
        workbench.press("Control+Enter")
    exported = project.export("umr")
    assert exported.startswith(FLOOD[: FLOOD.index("(s2l /")])
    assert "(s2s0 / sentence\n    :temporal ((s1r :after s2l))\n" in exported
