"""`annotator link`"""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from annotator.cli.terminal import progress_bar, tell
from annotator.plurals import count_of

if TYPE_CHECKING:
    from annotator.store.engine import Store
    from parser_backend.pipeline.parser import Parser


@click.command()
@click.argument("corpus_name", metavar="CORPUS")
@click.option("--source", metavar="NAME", help="The corpus that CORPUS translates.")
@click.option("--translation", metavar="NAME", help="A corpus that translates CORPUS.")
@click.option(
    "--by",
    type=click.Choice(["parallel_id", "id", "line", "column"]),
    help="How sentences pair up. By default, the first of these that both have.",
)
@click.option("--column", metavar="KEY", help="CORPUS's metadata that holds the other's text.")
@click.option("--language", metavar="CODE", help="That of a corpus made from the column.")
@click.option("--layers", metavar="LIST", help="The layers to project, or none. By default, all.")
@click.option("--partial", is_flag=True, help="Link the sentences that pair up, if not all do.")
@click.option(
    "--add-missing", is_flag=True, help="Add the column's sentences that the other lacks."
)
@click.option("--dry-run", is_flag=True, help="Print the plan, and change nothing.")
@click.option("--no-wait", is_flag=True, help="Leave aligning and projecting to the server.")
@click.option("--unlink", is_flag=True, help="Unlink CORPUS from its source.")
@click.option("--export", type=click.Choice(["tsv", "pharaoh"]), help="Write the word links.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The file for --export.")
def link(
    corpus_name: str,
    source: str | None,
    translation: str | None,
    layers: str | None,
    no_wait: bool,
    unlink: bool,
    export: Literal["tsv", "pharaoh"] | None,
    output: Path | None,
    **chosen: Any,
) -> None:
    """Link a corpus to its source or a translation, align their words, and project annotations.

    Without a second corpus, it brings CORPUS's links and projections up to date.
    """
    from annotator.cli.database import open_store
    from annotator.cli.files import write_text
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.parallel.export import link_lines
    from annotator.corpus.parallel.linking import (
        LinkRequest,
        link_corpora,
        require_link,
        unlink_corpus,
    )
    from parser_backend.pipeline.parser import Parser

    has_settings = layers is not None or any(chosen.values())
    if sum(map(bool, (source, translation, unlink, export))) > 1:
        raise click.UsageError("give only one of --source, --translation, --unlink and --export")
    if (output and not export) or (has_settings and (unlink or export)):
        raise click.UsageError("--export takes only -o, and --unlink no other option")
    with open_store() as store:
        with store.reading() as session:
            corpus = require_corpus(session, corpus_name)
            if export:
                return write_text(link_lines(session, corpus.id, export), output)
            other = source or translation or require_link(session, corpus).source.name
        if unlink:
            return tell(unlink_corpus(store, corpus.id))
        names = None if layers is None else layers.replace(",", " ").split()
        role: Literal["source", "translation"] = "translation" if translation else "source"
        request = LinkRequest(other, role, layers=[] if names == ["none"] else names, **chosen)
        plan = link_corpora(store, corpus, request, parser := Parser())
        tell("\n".join([plan.headline(), *plan.remarks()]))
        if plan.problem:
            tell(f"Warning: {plan.problem}.")
        if plan.translation_id and not no_wait:
            _project(store, parser, plan.translation_id)
    return None


def _project(store: "Store", parser: "Parser", corpus_id: int) -> None:
    from annotator.cli.import_ import parse_corpus
    from annotator.models.projection import ProjectionJob, projection_progress
    from annotator.store.translations import CorpusLink

    with store.reading() as session:
        source_id = session.get_one(CorpusLink, corpus_id).source_id
    parse_corpus(store, parser, source_id)
    with progress_bar() as show:
        for _ in ProjectionJob(store, parser, corpus_id).run():
            with store.reading() as session:
                show("Aligning and projecting", projection_progress(session, corpus_id).share)
    with store.reading() as session:
        done = projection_progress(session, corpus_id)
    tell(f"Aligned and projected {count_of(done.total - done.failed, 'pair')}.")
    if done.failed:
        tell(f"Warning: {count_of(done.failed, 'pair')} failed. The workbench says why.")
