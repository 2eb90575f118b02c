import doctest
import re
from pathlib import Path

import click
import pytest

import parser_backend
from annotator.cli import main
from parser_backend.formats import FORMAT_NAMES

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))
MANUAL = "\n".join(page.read_text() for page in PAGES)


def commands(group=main, name="annotator"):
    for child in group.list_commands(click.Context(group)):
        command = group.get_command(click.Context(group), child)
        yield f"{name} {child}", command
        if isinstance(command, click.Group):
            yield from commands(command, f"{name} {child}")


@pytest.mark.parametrize(("name", "command"), list(commands()))
def test_each_command_and_option_is_described(name, command):
    options = [p.opts for p in command.params if isinstance(p, click.Option)]
    assert name in MANUAL
    assert [opts for opts in options if not any(opt in MANUAL for opt in opts)] == []


def test_each_format_variable_and_public_name_is_described():
    source = "".join(path.read_text() for path in (ROOT / "annotator").rglob("*.py"))
    variables = set(re.findall(r"\bANNOTATOR_[A-Z]+(?:_[A-Z]+)*\b", source))
    assert "ANNOTATOR_HOME" in variables
    names = [*FORMAT_NAMES, *variables, *parser_backend.__all__]
    assert [name for name in names if f"`{name}" not in MANUAL] == []


def test_the_readme_leads_to_each_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in readme] == []


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_to_their_headings(page):
    links = re.findall(r"\]\(([\w/-]+\.md)?#([^)]+)\)", page.read_text())
    lost = [(to, at) for to, at in links if at not in anchors_of(page.parent / (to or page.name))]
    assert lost == []


def test_the_python_examples_run():
    results = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False)
    assert results.attempted
    assert not results.failed
