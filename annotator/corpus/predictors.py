"""What runs each of a corpus's models."""

from functools import lru_cache
from pathlib import Path

from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.store.models import chosen_model, find_model, folder_of
from annotator.store.tables import Corpus, ModelKind
from parser_backend.pipeline import Parser

_MOST_LOADED = 4


def local_parser(
    session: Session, home: Home, bundled: Parser, corpus: Corpus, layer: str
) -> Parser | None:
    """The parser behind a layer's predictions, unless they come from outside or from nowhere."""
    name = chosen_model(corpus, layer)
    if name == bundled.name:
        return bundled if bundled.applies_to(corpus.language) and layer in bundled.layers else None
    model = find_model(session, name)
    if model is None or model.kind is not ModelKind.FOLDER:
        return None
    return _parser_in(folder_of(home, model))


@lru_cache(_MOST_LOADED)
def _parser_in(folder: Path) -> Parser:
    return Parser(folder)
