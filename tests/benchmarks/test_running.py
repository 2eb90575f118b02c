import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import benchmarks
from benchmarks.figures import Figure

REPORTING = '''"""A trial."""
from benchmarks.figures import report
{quick}
def main():
    report("Laps", len("abc"), "{{:.0f}} laps", at_most={limit})
main()
'''


@pytest.fixture
def run(tmp_path):
    """The runner, in a package that holds only these benchmarks."""
    package = tmp_path / "benchmarks"
    (package / "slow").mkdir(parents=True)
    for name in ("__init__", "__main__", "catalogue", "figures"):
        shutil.copy(Path(benchmarks.__file__).with_name(f"{name}.py"), package)
    (package / "easy.py").write_text(REPORTING.format(quick="QUICK = True", limit=3))
    (package / "slow" / "hard.py").write_text(REPORTING.format(quick="", limit=2))
    (package / "broken.py").write_text("def main():\n    raise SystemExit(7)\nmain()")

    def run(*arguments):
        command = [sys.executable, "-m", "benchmarks", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        rows = [line.split("|")[1:-1] for line in done.stdout.splitlines() if line.startswith("|")]
        return done, [[cell.strip() for cell in row] for row in rows[2:]]

    return run


def test_a_failure_and_a_miss_are_in_the_table_and_stop_nothing(run):
    done, rows = run()
    assert done.returncode == 1
    assert rows == [
        ["broken", "It ended with status 7: see above", "", "", "FAILED"],
        ["easy", "Laps", "3 laps", "at most 3 laps", "met"],
        ["slow.hard", "Laps", "3 laps", "at most 2 laps", "MISSED"],
    ]


@pytest.mark.parametrize(
    ("arguments", "ran", "status"),
    [
        (["--quick"], "easy", 0),
        (["slow"], "slow.hard", 1),
        (["--skip", "slow", "--skip", "broken"], "easy", 0),
    ],
)
def test_some_can_be_picked(run, arguments, ran, status):
    done, rows = run(*arguments)
    assert ([row[0] for row in rows], done.returncode) == ([ran], status)


def test_an_unknown_name_is_refused_before_any_runs(run):
    done, _ = run("easy", "eazy")
    assert (done.returncode, done.stdout) == (2, "")
    assert "`eazy`" in done.stderr


def test_a_figure_is_judged_before_it_is_rounded():
    assert Figure("Share", 0.699, "{:.0%}", at_least=0.7).verdict == "MISSED"
    assert Figure("Share", 0.699, "{:.0%}").verdict == ""
