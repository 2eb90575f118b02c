import os
import re
import subprocess
from contextlib import closing
from pathlib import Path

from annotator.home import Home
from annotator.store.engine import Store
from annotator.team.accounts import create_account
from annotator.team.logins import issue_token
from tests.support.servers import Server
from tests.support.teams import CHEAP_HASH

PAGE = Path(__file__).parents[4] / "docs" / "api.md"


def test_the_examples_print_what_their_comments_say(tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", PAGE.read_text(), re.DOTALL))
    expected = re.findall(r"^# (.*)", script, re.MULTILINE)
    with closing(Store(Home(tmp_path / "home"))) as store, store.writing() as session:
        token = issue_token(session, create_account(session, "ada", CHEAP_HASH), "examples")
    server = Server(store.home)
    try:
        shell = ["bash", "-euo", "pipefail", "-c", script.replace(":8421", f":{server.port}")]
        environment = os.environ | {"TOKEN": token, "no_proxy": "*"}
        printed = subprocess.check_output(shell, cwd=tmp_path, env=environment, timeout=120)
    finally:
        assert "Traceback" not in server.kill()
    assert [line for line in printed.decode().splitlines() if line] == expected != []
