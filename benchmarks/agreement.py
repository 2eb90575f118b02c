"""Agreement on Tweebank's tweets with several annotations, and their queue for adjudication."""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from itertools import combinations
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

import click

from annotator.corpus.corpora import create_corpus
from annotator.corpus.filters import matching
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest
from annotator.home import Home
from annotator.store.engine import Store
from annotator.team.adjudication import Case, for_review, open_case
from annotator.team.agreement import Agreement, AgreementRequest, SharedItem, measure_agreement
from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend import Parser, get_layer
from parser_backend.formats.source import Source
from parser_backend.layers.gfl.scoring import precisions

QUICK = True
LAYER = "gfl"


def report_agreement(items: Sequence[SharedItem]) -> None:
    figures = Agreement(LAYER, list(items)).overall()
    report("Tweets with independent annotations", figures.items, "{:.0f}")
    for name, (value, interval, _) in figures.estimates.items():
        if value is not None and interval:
            report(name, value, "{:.3f}" + " ({:.3f} to {:.3f})".format(*interval))
    read = get_layer(LAYER).read
    pairs = [
        both
        for item in items
        for texts in combinations(item.texts, 2)
        if (both := precisions(*(read(text, item.sentence).require() for text in texts)))
    ]
    report("Pairs of annotations", len(pairs), "{:.0f}")
    report(
        "Pairs that share a tree", sum(any(p.com_prec for p in both) for both in pairs), "{:.0f}"
    )
    # More lenient readings of the measure, to set beside the published figure.
    unscaled = (p.soft_com_prec / p.commitment for both in pairs for p in both if p.commitment)
    report("soft_com_prec, not scaled by commitment", fmean(unscaled), "{:.3f}")
    higher = (max(p.soft_com_prec for p in both) for both in pairs)
    report("soft_com_prec, in each pair's higher direction", fmean(higher), "{:.3f}")


def report_queue(cases: Sequence[Case]) -> None:
    report("Tweets to adjudicate", len(cases), "{:.0f}")
    report("Differences in each", fmean(len(case.dispute.differences) for case in cases), "{:.1f}")
    report("Tweets that merge", sum(case.merged() is not None for case in cases), "{:.0f}")


@click.command()
@data_option
def main(data: Path) -> None:
    """Import annotations.jsonl into an empty install, and measure it."""
    with TemporaryDirectory() as folder, closing(Store(Home(Path(folder)))) as store:
        with store.writing() as session:
            corpus = create_corpus(session, "tweebank", "en", "tweet", [LAYER])
        source = Source("annotations", data / "tweebank" / "annotations.jsonl")
        deque(import_file(store, corpus, source, Parser(), ImportRequest(parse=False)), maxlen=0)
        with store.reading() as session:
            report_agreement(measure_agreement(session, corpus, AgreementRequest(LAYER)).items)
            rows = session.scalars(matching(corpus, for_review(LAYER))).all()
            report_queue([case for row in rows if (case := open_case(session, row, LAYER))])


if __name__ == "__main__":
    main()
