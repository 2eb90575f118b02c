"""The shell examples of a page in docs/, run as a reader would type them."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def script_of(page, language="sh"):
    blocks = re.findall(
        r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )
    return "".join(block for its_language, block in blocks if its_language == language)


def promised_by(script):
    """Its comment lines say what it prints."""
    return re.findall(r"^# (.*)", script, re.MULTILINE)


def printed_by(script, folder):
    command = f'annotator() {{ {shlex.quote(sys.executable)} -m annotator "$@"; }}'
    shell = ["bash", "-euxo", "pipefail", "-c", f"{command}\n{script}"]
    ran = subprocess.run(shell, cwd=folder, input="", capture_output=True, text=True, timeout=300)
    assert ran.returncode == 0, ran.stderr
    return [line for line in ran.stdout.splitlines() if line]
