"""`annotator release`"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from annotator.cli.files import write_bytes
from annotator.cli.options import json_option, layers_option
from annotator.cli.terminal import progress_bar, tell
from annotator.plurals import count_of

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from annotator.store.engine import Store
    from annotator.store.releases import Release
    from annotator.store.tables import Corpus

_FOR_MAKING = ("licence", "description", "source", "layers")


@click.command()
@click.argument("corpus_name", metavar="CORPUS")
@click.argument("name", required=False)
@click.option("--licence", "--license", help="Such as CC-BY-4.0. By default, the last release's.")
@click.option("--description", help="For the data card. By default, the last release's.")
@click.option(
    "--source",
    type=click.Choice(["final", "best"]),
    default="final",
    help="final (the default); or best: final, else the parser's, marked as such.",
)
@layers_option("those that are switched on")
@click.option(
    "-o",
    "--output",
    type=click.Path(allow_dash=True, readable=False, path_type=Path),
    help="Write the release to this .zip, or unpack it in this folder. It may be an old one.",
)
@click.option("--compare", metavar="OLD", help="List what changed from the release OLD to NAME.")
@json_option
def release(
    corpus_name: str,
    name: str | None,
    output: Path | None,
    compare: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Freeze a version of a corpus under NAME. Without a name, list its releases."""
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.snapshots.releases.storage import releases_of, require_release

    source_of = click.get_current_context().get_parameter_source
    given = {k: options[k] for k in _FOR_MAKING if source_of(k) is ParameterSource.COMMANDLINE}
    if name is None and (output or compare or given):
        raise click.UsageError("name the release, as in: annotator release CORPUS v1")
    if compare and (output or given):
        raise click.UsageError("--compare goes only with --json")
    with open_store() as store:
        with store.reading() as session:
            corpus = require_corpus(session, corpus_name)
            if name is None:
                return _list(session, corpus, as_json)
            if compare:
                pair = (require_release(session, corpus, each) for each in (compare, name))
                return _compare(session, *pair, as_json=as_json)
            exists = name in (each.name for each in releases_of(session, corpus))
        if given or not (exists and output):
            _make(store, corpus, name, given)
        with store.reading() as session:
            _hand_out(session, require_release(session, corpus, name.strip()), output, as_json)
    return None


def _make(store: "Store", corpus: "Corpus", name: str, given: dict[str, Any]) -> None:
    from msgspec.structs import replace

    from annotator.snapshots.releases.builder import make_release, next_spec

    with store.reading() as session:
        spec = replace(next_spec(session, corpus), name=name, **given)
    with progress_bar() as show:
        for share in make_release(store, corpus.id, spec):
            show("Releasing", share)


def _hand_out(session: "Session", made: "Release", output: Path | None, as_json: bool) -> None:
    from annotator.snapshots.releases.storage import bytes_of, facts_of, file_of

    facts = facts_of(made)
    splits = ", ".join(f"{number:,} {split}" for split, number in facts.sentences.items())
    tell(f"Release {made.name} has {count_of(facts.total, 'sentence')}: {splits}.")
    for remark in facts.remarks:
        tell(f"  {remark}")
    if output is None:
        tell(f"Give -o {made.name}.zip, now or later, to write it.")
    elif output.suffix.lower() == ".zip" or str(output) == "-":
        write_bytes(bytes_of(session, made), output)
    else:
        if output.is_dir() and any(output.iterdir()):
            raise click.ClickException(f"{output} is not empty: name a new folder, or a .zip")
        for file in facts.files:
            (output / file.path).parent.mkdir(parents=True, exist_ok=True)
            write_bytes(file_of(session, made, file.path), output / file.path)
    if as_json and str(output) != "-":
        click.echo(_as_json(made))


def _list(session: "Session", corpus: "Corpus", as_json: bool) -> None:
    from annotator.snapshots.releases.storage import facts_of, releases_of

    releases = releases_of(session, corpus)
    for each in reversed(releases):
        size = count_of(facts_of(each).total, "sentence")
        line = f"{each.name}\t{each.made_at:%Y-%m-%d}\t{size}\t{each.digest}"
        click.echo(_as_json(each) if as_json else line)
    if not releases:
        tell(f"`{corpus.name}` has no release yet. Add a name, such as v1, to make one.")


def _as_json(made: "Release") -> str:
    own = {"name": made.name, "made_at": f"{made.made_at.isoformat()}Z", "sha256": made.digest}
    return json.dumps(own | made.facts, ensure_ascii=False)


def _compare(session: "Session", *pair: "Release", as_json: bool) -> None:
    from annotator.snapshots.releases.comparison import compare_releases

    comparison = compare_releases(session, pair[0], pair[1])
    for change in comparison.changes:
        if as_json:
            click.echo(json.dumps(change._asdict(), ensure_ascii=False))
            continue
        click.echo(f"{change.kind}\t{change.id}\t{' '.join(change.text.split())}")
        for aspect, lines in change.lines.items():
            click.echo("\n    ".join([f"  {aspect}", *lines]))
    tell(f"{comparison.headline()}.")
