"""Consistency, agreement and a release on EWT, against release 0.1.0."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from annotator.home import Home
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.releases import CHECKOUT, first_release
from benchmarks.repeating import CORPUS, EWT_SENTENCES, repeated_ewt
from benchmarks.timing import compile_to_bytecode
from benchmarks.transfer import Cost, cost_of

# It has no command, and its page has the same address in both versions.
_CONSISTENCY = """
from annotator.home import Home
from annotator.web import create_app

client = create_app(Home.from_environment()).test_client()
answer = client.get("/corpora/1/consistency/report?layer=ud&on=ud")
assert answer.status_code == 200 and '"part"' in answer.text.splitlines()[-1], answer.text[-300:]
"""


def costs(source: Path, text: str) -> dict[str, Cost]:
    """Agreement is between two authors, of whom the second has no subtype of `obl`."""
    with TemporaryDirectory() as folder:
        home = Home(Path(folder))
        first, second = Path(folder, "ann.conllu"), Path(folder, "bob.conllu")
        first.write_text(text, encoding="utf-8")
        second.write_text(text.replace("\tobl:unmarked\t", "\tobl\t"), encoding="utf-8")

        def run(*arguments: str | Path) -> Cost:
            return cost_of(home, "-m", "annotator", *arguments, source=source)

        run("import", CORPUS, first, "--no-parse", "--layers", "ud")
        found = {
            "Consistency": cost_of(home, "-c", _CONSISTENCY, source=source),
            "A release": run("release", CORPUS, "v1", "-o", Path(folder, "v1.zip")),
        }
        as_annotator = ["--as", "annotator", "--author", "bob"] if source == CHECKOUT else []
        run("import", CORPUS, second, "--no-parse", *as_annotator)
        return found | {"Agreement": run("agreement", CORPUS, "--layers", "ud")}


@click.command()
@data_option
@click.option("--sentences", default=EWT_SENTENCES, show_default=True)
def main(data: Path, sentences: int) -> None:
    """Each is timed as a whole process."""
    compile_to_bytecode()
    text = "".join(repeated_ewt(data, sentences))
    with first_release() as release:
        old, new = costs(release, text), costs(CHECKOUT, text)
    for name in new:
        click.echo(f"{name}. Release 0.1.0: {old[name]}. Now: {new[name]}")
        speed = old[name].seconds / new[name].seconds
        report(f"{name}, speed against 0.1.0", speed, "{:.1f} times", at_least=4)


if __name__ == "__main__":
    main()
