"""A corpus goes through annotating, training, comparing and switching."""

import re
from contextlib import closing

from playwright.sync_api import expect

from annotator.store.engine import Store
from tests.browser.workbench_page import WorkbenchPage
from tests.support.own_labels import HELD_OUT, TEXTS, iob
from tests.support.projects import Project

TRAINING_MILLISECONDS = 180_000
BY_HAND = "The yaks chase the cats ."
UNTOUCHED = "The horses chase the dogs today ."


def test_annotate_train_compare_and_switch(page, new_server, parser, renderer):
    with closing(Store(new_server.home)) as store:
        project = Project(store, parser, renderer, name="Herd")
        project.switch_on("entities")
        project.add(f"{BY_HAND}\n{UNTOUCHED}", "train.txt", format="tokens", parse=True)
        project.add(iob())
        by_hand, untouched = (f"{new_server.url}/sentences/{n}" for n in project.ids[:2])
    workbench = WorkbenchPage(page).open(f"{by_hand}?layer=entities")
    workbench.retype("yaks = ANIMAL\ncats = ANIMAL")
    workbench.press("Control+Enter")
    workbench.expect_place(f"2 of {len(TEXTS) + 2}")
    expect(workbench.editor).not_to_contain_text("ANIMAL")

    page.goto(f"{new_server.url}/corpora/1/models")
    expect(page.get_by_label(f"Entities {len(TEXTS) + 1} done")).to_be_checked()
    page.get_by_role("button", name="Train").click()
    training = page.get_by_role("region", name="Training of herd-1")
    expect(page.locator("#awaited > .card > progress")).to_have_count(0)
    expect(training).to_be_in_viewport()
    training.get_by_role("button", name="Cancel").click()
    expect(training).to_contain_text("Cancelled")
    training.get_by_role("button", name="Resume").click()
    expect(training.get_by_role("button", name="Cancel")).to_be_visible()
    page.wait_for_load_state()
    new_server.kill()
    new_server.start()

    scores = training.get_by_role("table", name="Entities scores")
    expect(scores).to_contain_text("held-out sentences", timeout=TRAINING_MILLISECONDS)
    expect(training).to_contain_text(f"Entities on {len(TEXTS) + 1 - HELD_OUT} sentences")
    row = scores.get_by_role("row").filter(has_text=re.compile(r"\bLabelled"))
    expect(row.get_by_role("cell")).to_have_text(["0.0", "100.0", "+100.0"])
    assert len(training.locator("polyline.series-0").get_attribute("points").split()) == 11
    expect(training).to_contain_text("a change may be chance")
    expect(page.locator("select[name=entities]")).to_have_value(parser.name)

    training.get_by_role("button", name="Use herd-1").click()
    expect(page.locator("select[name=entities]")).to_have_value("herd-1")
    expect(page.locator("#progress[data-parsing]")).to_have_count(0)
    page.get_by_role("button", name="Predict them").click()
    expect(page.locator("#awaited")).to_contain_text("herd-1 was trained here")
    workbench.open(f"{untouched}?layer=entities").expect_text("horses = ANIMAL", "dogs = ANIMAL")
    workbench.open(f"{by_hand}?layer=entities").expect_text("yaks = ANIMAL", "cats = ANIMAL")
