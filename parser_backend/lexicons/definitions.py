"""FrameNet's definitions: prose with examples, in markup that is not always well formed."""

import re
from collections.abc import Mapping

from parser_backend.lexicons.base import EVOKER, Example, Stretch, stretches_of

_TAG = re.compile(r"<(/?)([a-z-]+)(?:\s+name\s*=\s*\"([^\"<>]*)\")?\s*/?>")
_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_EXAMPLE = re.compile(r"<ex>(.*?)(?:</ex>|(?=<ex>)|\Z)", re.DOTALL)


def read_definition(
    markup: str, title: str, full_names: Mapping[str, str]
) -> tuple[str, list[Example]]:
    """The prose, and the examples. `full_names` has the roles, by lower-case abbreviation.

    >>> markup = 'A <fen>Sleeper</fen> naps. <ex><fex name="slp">Kim</fex> <t>dozed</t>.</ex>'
    >>> prose, [example] = read_definition(markup, "", {"slp": "Sleeper"})
    >>> prose, [tuple(stretch) for stretch in example.stretches]
    ('A Sleeper naps.', [('Kim', 'Sleeper'), ('dozed', '*'), ('.', '')])
    """
    markup = _COMMENT.sub("", markup)
    prose = " ".join(_TAG.sub("", _EXAMPLE.sub(" ", markup)).split())
    examples = (_stretches(example, full_names) for example in _EXAMPLE.findall(markup))
    return prose, [Example(title, stretches) for stretches in examples if stretches]


def _stretches(markup: str, full_names: Mapping[str, str]) -> tuple[Stretch, ...]:
    """Where roles are nested, the innermost is kept."""
    pieces, open_roles, start = [], [""], 0
    for tag in _TAG.finditer(markup):
        pieces.append(Stretch(markup[start : tag.start()], open_roles[-1]))
        start = tag.end()
        closes, kind, name = tag.groups("")
        if kind not in {"fex", "t", "target"}:
            continue
        if not closes:
            open_roles.append(full_names.get(name.lower(), name) if kind == "fex" else EVOKER)
        elif len(open_roles) > 1:
            open_roles.pop()
    pieces.append(Stretch(markup[start:], open_roles[-1]))
    return stretches_of([text for text, _ in pieces], [role for _, role in pieces], between="")
