"""The lexicons in use: the installed releases, with the project's own entries."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from annotator.home import Home
from annotator.lexicons.installed import installed_lexicons
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import with_additions
from parser_backend.lexicons.base import Lexicon

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

_latest: dict[Home, tuple[object, Mapping[str, Lexicon]]] = {}


def lexicons_of(session: "Session", home: Home) -> Mapping[str, Lexicon]:
    """By name. It costs one small query, unless something has changed in any process."""
    # Commands without a database load this package too, and must not wait for SQLAlchemy.
    from annotator.lexicons.own import own_entries, own_version

    releases = installed_lexicons(home)
    version = (releases, own_version(session))
    known = _latest.get(home)
    if known and known[0] == version:
        return known[1]
    lexicons = dict(releases)
    for name in KINDS:
        if additions := [own.addition for own in own_entries(session, name)]:
            release = releases.get(name) or Lexicon(name, "", (), complete=False)
            lexicons[name] = with_additions(release, additions)
    _latest.clear()
    _latest[home] = version, lexicons
    return lexicons
