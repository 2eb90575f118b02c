"""Pre-annotating a corpus on all cores, for the commands that wait for it."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

from annotator.home import Home
from annotator.models.corpus_models import CorpusModels
from annotator.models.preannotation import (
    BLOCK,
    Block,
    next_block,
    parse_all,
    parse_block,
    request_the_rest,
)
from annotator.process_pool import in_processes
from annotator.store.chunked_writes import ChunkedWriter
from annotator.store.engine import Store
from annotator.store.tables import Corpus
from parser_backend.pipeline.parser import Parser

SENTENCES_PER_PROCESS = 200
"""Fewer are parsed before a further process would have loaded its model."""


def parse_on_all_cores(store: Store, parser: Parser, corpus_id: int) -> Generator[int, None, None]:
    """As `parse_all`. Each process stores its own predictions, so only counts pass between them."""
    request_the_rest(ChunkedWriter(store), parser)
    with store.reading() as session:
        models = CorpusModels.of(session, session.get_one(Corpus, corpus_id), parser)
    if models.are_our_own():
        yield from in_processes(
            _BlockParser(store.home),
            _waiting_blocks(store, corpus_id),
            chunks_per_process=SENTENCES_PER_PROCESS // BLOCK,
            here=lambda block: sum(parse_block(store, parser, block)),
        )
    yield from parse_all(store, parser, corpus_id)


def _waiting_blocks(store: Store, corpus_id: int) -> Iterator[Block]:
    start = 0
    while True:
        with store.reading() as session:
            if (block := next_block(session, corpus_id, start)) is None:
                return
        yield block
        start = block.stop


@dataclass
class _BlockParser:
    home: Home

    @cached_property
    def _opened(self) -> tuple[Store, Parser]:
        return Store(self.home), Parser()

    def __call__(self, block: Block) -> int:
        return sum(parse_block(*self._opened, block))
