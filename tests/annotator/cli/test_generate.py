import re

from click.testing import CliRunner

from annotator.cli import main

GRAPHS = """# ::snt Nothing like the graph.
(s / sleep-01 :polarity - :ARG0 (c / cat))

# ::snt Broken.
(b / break-01 :ARG1)

# ::snt No graph here.

# ::id 4
(c / city :name (n / name :op1 "Tromsø"))
"""


def test_each_graph_gets_its_line_and_a_broken_one_costs_no_other():
    result = CliRunner().invoke(main, ["generate", "-"], input=GRAPHS, catch_exceptions=False)
    first, broken, missing, last = result.stdout.splitlines()
    assert re.search(r"(?i)cat.* not a?sleep", first)
    assert (broken, missing, "Tromsø" in last, result.exit_code) == ("", "", True, 1)
    assert "<stdin>:5:15: error: `:ARG1` has no value" in result.stderr
    assert "<stdin>:7:1: error: this sentence has no AMR" in result.stderr
