"""The `#` comments in a text, which stay with their nodes when the graph is written anew."""

from collections import defaultdict

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.formatting import keep_layout
from parser_backend.layers.amr.lexing import Lexeme, lex
from parser_backend.layers.amr.syntax import parse
from parser_backend.layers.amr.value import Amr, Instance
from parser_backend.problem import LINE_BREAK


def remarks_in(text: str) -> list[Lexeme]:
    return [lexeme for lexeme in lex(text) if lexeme.kind == "comment"] if "#" in text else []


def rewrite(text: str, value: Amr) -> str:
    """`value` in the layout of `text`, unless that is one line, has comments, or is our own."""
    is_laid_out = "\n" in text.strip() and not remarks_in(text)
    old = parse(text).value if is_laid_out else None
    kept = keep_layout(text, value) if old and notation.write(old) != text.strip() else None
    return kept or indented(text, value)


def indented(text: str, value: Amr) -> str:
    """`value`, indented, with the comments of `text`. Those whose node is gone come last.

    >>> text = "# doubtful\\n(s / see-01 :ARG0 (c / cat)) # or dog?"
    >>> print(indented(text, notation.read(text).require()))
    # doubtful
    (s / see-01
        :ARG0 (c / cat))  # or dog?
    """
    written = notation.write(value)
    if not (remarks := remarks_in(text)):
        return written
    old_lines, old, new = LINE_BREAK.split(text), _declarations(text), _declarations(written)
    above: defaultdict[int | None, list[str]] = defaultdict(list)
    beside: defaultdict[int | None, list[str]] = defaultdict(list)
    for _, remark, (line, column, _), _ in remarks:
        if old_lines[line - 1][: column - 1].strip():
            variable = next((v for v in reversed(old) if old[v] <= line), "")
            (beside if variable in new else above)[new.get(variable)].append(remark)
        elif all(declared > line for declared in old.values()):
            above[1 if written else None].append(remark)
        else:
            above[new.get(next((v for v in old if old[v] > line), ""))].append(remark)
    lines = []
    for number, content in enumerate(written.split("\n") if written else (), 1):
        indent = content[: len(content) - len(content.lstrip())]
        lines += [indent + remark for remark in above[number]]
        lines.append("  ".join([content, *beside[number]]))
    return "\n".join(lines + above[None])


def _declarations(text: str) -> dict[str, int]:
    """The line on which each variable is declared."""
    value, _, places = parse(text)
    return {
        site.target.variable: place.target.line
        for site, place in zip(value.sites if value else (), places, strict=True)
        if isinstance(site.target, Instance)
    }
