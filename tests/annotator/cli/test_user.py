import re

from click.testing import CliRunner

from annotator.cli import main
from annotator.cli.user import ROLES
from annotator.store.accounts import Role
from annotator.web import create_app
from tests.support.teams import PASSWORD, visiting


def run(command, input=None):
    return CliRunner().invoke(main, command.split(), input, catch_exceptions=False)


def test_accounts_are_made_changed_and_listed():
    run("import boats - --no-parse", "Old boats.")
    assert "an administrator" in run("user add ana", f"{PASSWORD}\r\n").stderr
    link = run("user add ben --link").stdout.strip()
    for command in ("role ben boats reviewer", "add cai --link --admin", "deactivate cai"):
        assert run(f"user {command}").exit_code == 0
    listed = "ana\tadministrator\t\nben\tmember\treviewer of boats\ncai\tdeactivated\t\n"
    assert run("user list").stdout == listed
    app = create_app()
    assert visiting(app, "ana").get("/accounts").status_code == 200
    assert "Choose a password" in visiting(app).get(link).text
    token = {"Authorization": f"Bearer {run('user token ben script').stdout.strip()}"}
    assert app.test_client().get("/corpora/1/questions", headers=token).status_code == 200
    app.extensions["annotator"].close()
    assert list(ROLES) == list(Role)


def test_links_carry_the_public_address(monkeypatch):
    run("import boats - --no-parse", "Old boats.")
    run("user add ana --link")
    monkeypatch.setenv("ANNOTATOR_URL", "https://lab.example/trees")
    assert re.fullmatch(r"https://lab.example/trees/join/\S{43}\n", run("user invite boats").stdout)


def test_mistakes_are_explained():
    run("import boats - --no-parse", "Old boats.")
    assert "no accounts yet" in run("user deactivate ana").stderr
    assert "no accounts yet" in run("user invite boats").stderr
    assert "10 to 200 characters" in run("user add ana", "short\n").stderr
    run("user add ana --link")
    assert "only administrator" in run("user admin ana --revoke").stderr
    assert "choose from ana" in run("user activate anna").stderr


def test_without_accounts_the_server_stays_on_this_machine(monkeypatch):
    assert "annotator user add" in run("serve --host 0.0.0.0").stderr
    monkeypatch.setenv("ANNOTATOR_URL", "https://lab.example")
    assert "https://lab.example is open to other machines" in run("serve").stderr


def test_tokens_are_listed_and_end_with_the_password():
    run("user add ana --link")
    run("user token ana nightly")
    assert re.fullmatch(r"ana\tnightly\t\d{4}-\d\d-\d\d\n", run("user tokens").stdout)
    assert "API tokens of ana have ended" in run("user password ana", f"{PASSWORD}\n").stderr
    assert run("user tokens").stdout == ""
