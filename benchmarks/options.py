"""Options that several benchmarks have."""

from pathlib import Path

import click

data_option = click.option(
    "--data", envvar="ANNOTATOR_TEST_DATA", required=True, type=Path, show_envvar=True
)
