"""The lexicons in use: the installed releases, with the project's own entries."""

from collections.abc import Mapping

from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.lexicons.installed import installed_lexicons
from parser_backend.lexicons.base import Lexicon

__all__ = ["installed_lexicons", "lexicons_of"]


def lexicons_of(session: Session, home: Home) -> Mapping[str, Lexicon]:
    return installed_lexicons(home)
