from playwright.sync_api import expect

from annotator.store.notation import Origin, provenance
from annotator.store.status import load_versions

CAKE = "She ate a cake at the party with her hands"


def drawn_after(page, action, text):
    def is_of_text(response):
        return (
            response.url.endswith("/live/view") and response.request.post_data_json["text"] == text
        )

    with page.expect_response(is_of_text) as answer:
        action()
    edges = answer.value.json()["view"]["graph"]["edges"]
    return {edge["dependent"]: edge["head"] for edge in edges}


def test_an_arc_typed_over_the_prediction_is_the_persons_though_the_parser_agrees(
    workbench_on, page
):
    workbench = workbench_on(CAKE, format="tokens", parse=True)
    own = page.locator("#picture .edge:not(.provisional)")
    expect(own).to_have_count(0)
    workbench.retype("She > ate")
    expect(own).to_have_count(1)


def test_the_rest_is_redrawn_around_fragments_that_contradict_the_parser(
    workbench_on, page, project
):
    workbench = workbench_on(CAKE, format="tokens", parse=True)
    offered = page.locator("#picture .edge.offered")
    predicted = drawn_after(page, workbench.button("Start empty").click, "")
    assert (predicted["w4"], predicted["w7"], predicted["w8"]) == ("w1", "w1", "w9")
    expect(offered).to_have_count(10)

    fragments = "with > cake\nher > with"
    heads = drawn_after(page, lambda: page.keyboard.insert_text(fragments), fragments)
    assert (heads["w7"], heads["w8"], heads["w4"]) == ("w3", "w7", "w3")
    expect(offered).to_have_count(8)
    expect(page.locator("#offer")).to_contain_text("8 arcs")
    workbench.expect_text("with > cake", "her > with")

    offered.first.dispatch_event("click")
    expect(offered).to_have_count(7)
    workbench.press("F2")
    expect(offered).to_have_count(0)
    expect(page.locator("#measures")).to_contain_text("1 tree")
    workbench.press("Control+z")
    expect(offered).to_have_count(7)
    workbench.press("p", "Control+Enter")
    expect(page.locator("#tabs [aria-selected=true]")).to_contain_text("done")
    assert "with" in project.export("gfl")


def test_a_neighbour_follows_a_corrected_head_until_undo(workbench_on, page, project):
    workbench = workbench_on(CAKE, layer="ud", format="tokens", parse=True)
    expect(workbench.cell(6, "head")).to_contain_text("ate")
    workbench.word(9).click()
    workbench.word(3).click()
    expect(workbench.cell(6, "head")).to_contain_text("cake")
    expect(page.locator("#picture .edge.changed")).not_to_have_count(0)
    workbench.press("Escape", "Control+z")
    expect(workbench.cell(6, "head")).to_contain_text("ate")
    expect(workbench.cell(9, "head")).to_contain_class("provisional")
    expect(page.locator("#picture .edge.changed")).to_have_count(0)

    workbench.press("Control+y")
    expect(workbench.cell(6, "head")).to_contain_text("cake")
    workbench.expect_status("Saved")
    page.reload()
    expect(workbench.cell(6, "head")).to_contain_class("provisional")
    expect(workbench.cell(9, "head")).not_to_contain_class("provisional")
    with project.store.reading() as session:
        draft = load_versions(session, project.ids)[project.ids[0], "ud"].revisions[-1]
        origins = provenance(session, draft)
    assert (origins["w9.head"], origins["w6.head"]) == (Origin.SET, Origin.PROPOSED)


def test_completion_can_be_switched_off(workbench_on, page):
    workbench = workbench_on(CAKE, layer="ud", format="tokens", parse=True)
    workbench.button("Completion").click()
    page.reload()
    workbench.word(9).click()
    workbench.word(3).click()
    expect(workbench.cell(9, "head")).to_contain_text("cake")
    expect(workbench.cell(6, "head")).to_contain_text("ate")


def test_a_finished_multiword_is_offered_in_the_next_sentences(workbench_on, page, project):
    workbench = workbench_on(
        "We eased the main\nIt rained\nThey lowered the main", format="tokens", parse=True
    )
    workbench.word(2).click()
    workbench.word(3).click(modifiers=["Shift"])
    workbench.press("m")
    expect(workbench.editor).to_contain_text("[the main]")
    workbench.press("Control+Enter")
    workbench.expect_place("2 of 3")
    workbench.press("PageDown")
    workbench.expect_place("3 of 3")
    expect(workbench.editor).to_contain_text("[the main]")
    with project.store.reading() as session:
        history = load_versions(session, project.ids)[project.ids[2], "gfl"]
    assert [revision.state for revision in history.revisions] == ["predicted"]
