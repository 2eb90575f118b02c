from playwright.sync_api import expect
from sqlalchemy import update

from annotator.store.tables import Revision
from tests.browser.workbench_page import WorkbenchPage
from tests.support.releases import files_in
from tests.support.search import OBJECTS, TREEBANK


def test_search_rewrite_undo_release_and_download(page, server, project):
    def released(name):
        page.get_by_role("link", name="Releases").first.click()
        page.get_by_label("Name").fill(name)
        page.get_by_role("button", name="Release").click()
        expect(page.get_by_role("heading", name=f"Release {name}")).to_be_visible()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download").click()
        files = files_in(download.value.path().read_bytes())
        return "".join(text for path, text in files.items() if path.endswith(".conllu"))

    project.add(TREEBANK)
    page.goto(f"{server.url}/corpora/{project.corpus.id}")
    page.get_by_role("link", name="Search").click()
    page.get_by_label("Words or a pattern").fill("pattern { e: V -[obj-> O }")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("column 21")
    page.wait_for_function("() => document.querySelector('#query').selectionStart === 20")
    page.keyboard.type("]\n")
    expect(page.locator(".total")).to_have_text("3 hits in 2 sentences")
    expect(page.locator(".hit").first.locator(".edge.changed")).to_contain_text("obj")
    expect(page.locator(".hit").first.locator(".word.changed")).to_have_count(2)
    page.get_by_label("Group by").fill("V.lemma, O.lemma")
    page.keyboard.press("Enter")
    expect(page.locator(".groups tbody tr")).to_have_count(3)

    page.get_by_role("link", name="Rewrite", exact=True).click()
    page.wait_for_function("() => document.querySelector('#query')?.selectionStart > 30")
    page.keyboard.type("e.label = iobj\n")
    expect(page.locator("#account")).to_have_text("3 changes in 2 sentences")
    expect(page.locator(".change").first.locator("ins")).to_have_text("iobj")
    expect(page.locator(".change").first.locator("svg")).to_have_count(2)
    page.get_by_role("checkbox").last.uncheck()
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("applied")
    expect(page.locator("#account")).to_have_text("2 changes in 2 sentences, 1 unticked")
    rewrite = page.url
    assert released("changed").count("\tiobj\t") == 2

    page.goto(rewrite)
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#account")).to_have_text("2 changes undone")
    restored = released("restored")
    assert (restored.count("\tiobj\t"), restored.count("\tobj\t")) == (0, 3)


def test_a_ruling_is_asked_about_and_undo_stays_until_all_is_back(page, server, project):
    def previewed(rule):
        page.goto(f"{server.url}/corpora/{project.corpus.id}/rewrites")
        page.get_by_label("A pattern with commands").fill(rule)
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Preview")
        return page.url

    def answer(dialog):
        questions.append(dialog.message)
        dialog.accept() if len(questions) > 1 else dialog.dismiss()

    project.add(TREEBANK)
    with project.store.writing() as session:
        session.execute(update(Revision).filter_by(sentence_id=project.ids[0]).values(ruling=True))
    questions = []
    page.on("dialog", answer)
    first = previewed(OBJECTS)
    expect(page.locator("#account")).to_contain_text("(1 ruled by a reviewer)")
    with page.expect_event("dialog"):
        page.get_by_role("button", name="Apply").click()
    expect(page.locator(".working")).to_be_hidden()
    assert project.export("conllu") == TREEBANK
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("applied")
    assert questions == ["This would replace a reviewer's ruling in 1 sentence. Go on?"] * 2

    second = previewed("pattern { W [lemma=corn] } commands { W.lemma = maize }")
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("applied")
    page.goto(first)
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("partly undone")
    expect(page.locator(".notice").first).to_contain_text("has changed it since")
    expect(page.get_by_role("button", name="Undo the rest")).to_be_visible()
    page.goto(second)
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#account")).to_have_text("1 change undone")
    assert project.export("conllu") == TREEBANK


def test_find_similar_writes_the_pattern_and_a_hit_opens_the_workbench(page, server, project):
    project.add(TREEBANK)
    workbench = WorkbenchPage(page).open(f"{server.url}/sentences/{project.ids[0]}?layer=ud")
    workbench.word(2).click()
    workbench.button("Find similar").click()
    expect(page.locator("#query")).to_have_value(
        "pattern {\n  A [lemma=mouse, upos=NOUN];\n  * -[obj]-> A\n}"
    )
    page.locator("#query").fill("mice")
    page.keyboard.press("Enter")
    expect(page.locator(".concordance mark")).to_have_text(["mice", "Mice"])
    page.locator(".concordance a").last.click()
    workbench.expect_place("3 of 3")
