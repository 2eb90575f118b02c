"""The workbench as a person sees it."""

import re
from pathlib import Path

from playwright.sync_api import expect


def download(page, format):
    choice = page.locator(f"[name=format][value={format}]")
    expect(choice).to_be_attached()
    if not choice.is_visible():
        page.get_by_text("other formats").click()
    choice.check()
    expect(page.locator("#awaited")).to_contain_text("Included")
    with page.expect_download() as started:
        page.get_by_role("button", name="Download").click()
    return Path(started.value.path())


class WorkbenchPage:
    def __init__(self, page):
        self.page = page
        self.editor = page.locator(".cm-content")
        self.problems = page.locator("#problems")
        self.notices = page.locator("#notices")
        self.edges = page.locator("#picture .edge")

    def open(self, url):
        self.page.goto(url)
        expect(self.word(0)).to_be_visible()
        return self

    def word(self, number):
        return self.page.locator(f"#word-w{number}")

    def node(self, label):
        """Doubted or not."""
        return self.page.locator("#picture [data-node]").filter(
            has_text=re.compile(rf"^\s*{re.escape(label)}( \?)?\s*$")
        )

    def cell(self, word, key):
        return self.page.locator(f"#word-table tr:has([data-node=w{word}]) [data-key={key}]")

    def button(self, name):
        return self.page.get_by_role("button", name=name).first

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def drag(self, start, end, modifier=None):
        start.hover()
        self.page.mouse.down()
        end.hover()
        if modifier:
            self.page.keyboard.down(modifier)
        self.page.mouse.up()
        if modifier:
            self.page.keyboard.up(modifier)

    def retype(self, text):
        self.editor.click()
        self.press("Control+A")
        self.page.keyboard.type(text)

    def choose(self, typed):
        """In the list that has just opened."""
        field = self.page.get_by_role("combobox").last
        expect(field).to_be_focused()
        answered = field.element_handle()
        self.page.keyboard.type(typed)
        self.press("Enter")
        answered.wait_for_element_state("hidden")

    def expect_text(self, *lines):
        expect(self.editor.locator(".cm-line")).to_have_text(list(lines))

    def expect_status(self, text):
        expect(self.page.locator("#save-status")).to_contain_text(text)

    def expect_place(self, text):
        expect(self.page.locator("#place")).to_have_text(text)
