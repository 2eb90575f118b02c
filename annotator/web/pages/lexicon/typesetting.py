"""Definitions as HTML."""

import re

from markupsafe import Markup

from parser_backend.lexicons.base import Entry


def with_role_names(text: str, entry: Entry) -> Markup:
    """
    >>> from parser_backend.lexicons.base import LexiconRole
    >>> with_role_names("A <Sleeper> sleeps", Entry("Sleep", "", roles=(Role("Sleeper", ""),)))
    Markup('A &lt;<span class="role">Sleeper</span>&gt; sleeps')
    """
    names = {role.name for role in entry.roles}
    marked = Markup('<span class="role">{}</span>')
    pieces = re.split(r"(\w[\w-]*)", text)
    return Markup().join(marked.format(piece) if piece in names else piece for piece in pieces)
