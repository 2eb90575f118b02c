"""A small corpus to try the product on."""

from collections import deque
from pathlib import Path

from annotator.corpus.corpora import create_corpus, find_corpus
from annotator.corpus.import_plan import ImportRequest
from annotator.corpus.importing import import_file
from annotator.store.engine import Store
from annotator.store.tables import Corpus
from parser_backend.formats.source import Source
from parser_backend.layers import default_layers
from parser_backend.pipeline import Parser

SAMPLE_NAME = "Sample"

_FILES = {"The night ferry.txt": "text", "Harbour posts.txt": "lines"}


def ensure_sample(store: Store, parser: Parser) -> Corpus:
    with store.writing() as session:
        corpus = find_corpus(session, SAMPLE_NAME)
        if corpus:
            return corpus
        corpus = create_corpus(session, SAMPLE_NAME, "en", "ud", default_layers("ud"))
    for name, format_name in _FILES.items():
        source = Source(name, Path(__file__).with_name("samples") / f"{format_name}.txt")
        deque(import_file(store, corpus, source, parser, ImportRequest(format_name)), maxlen=0)
    return corpus
