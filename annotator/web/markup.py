"""Template filters that turn plain messages into HTML. Everything else in them stays text."""

import re

from markupsafe import Markup, escape

_CODE = re.compile(r"`([^`]+)`")
_CODE_OR_EMPHASIS = re.compile(r"`([^`]+)`|\*([^*]+)\*")


def code_spans(text: str) -> Markup:
    """
    >>> code_spans("`<b>` is never closed")
    Markup('<code>&lt;b&gt;</code> is never closed')
    """
    return Markup(_CODE.sub(_element, escape(text)))


def inline_markup(text: str) -> Markup:
    """
    >>> inline_markup("*cat* heads `a > cat**`")
    Markup('<em>cat</em> heads <code>a &gt; cat**</code>')
    """
    return Markup(_CODE_OR_EMPHASIS.sub(_element, escape(text)))


def _element(match: re.Match[str]) -> str:
    return f"<code>{match[1]}</code>" if match[1] else f"<em>{match[2]}</em>"
