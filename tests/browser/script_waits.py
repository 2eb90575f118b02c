"""Playwright can type into a page whose script has yet to run. A person is never so quick."""

from functools import wraps

from playwright.sync_api import Keyboard, Locator

_ON_AN_ELEMENT = (
    "check click dblclick drag_to fill hover press select_option set_input_files uncheck"
)
_ON_THE_KEYBOARD = "insert_text press type"


def wait_for_scripts(monkeypatch, pages):
    """Make each action wait until the scripts of the open `pages` have run."""

    def patient(action):
        @wraps(action)
        def act(subject, *arguments, **options):
            if isinstance(subject, Locator):
                subject.first.wait_for(state="attached")
            for page in pages():
                page.wait_for_load_state("domcontentloaded")
            return action(subject, *arguments, **options)

        return act

    for kind, names in ((Locator, _ON_AN_ELEMENT), (Keyboard, _ON_THE_KEYBOARD)):
        for name in names.split():
            monkeypatch.setattr(kind, name, patient(getattr(kind, name)))
