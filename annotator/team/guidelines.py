"""A corpus's guidelines: Markdown, in which annotated examples are drawn."""

from collections.abc import Callable, Collection
from hashlib import sha256

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from annotator.store.tables import Corpus
from annotator.workbench.view import Proposal, Viewer
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

LONGEST_GUIDELINES = 200_000
MOST_EXAMPLES = 200

ViewerOf = Callable[[str, Sentence], Viewer]

_EXAMPLE = Markup(
    '<figure class="example"><figcaption dir="auto">{sentence}</figcaption>'
    '<div class="drawing">{svg}</div><pre>{notation}</pre>{faults}</figure>'
)
_FAULT = Markup('<p class="notice bad">Line {line}: {message}</p>')


def edition_of(corpus: Corpus) -> str:
    return sha256((corpus.guidelines or "").encode()).hexdigest()[:16]


def check_guidelines(text: str) -> str:
    if len(text) > LONGEST_GUIDELINES:
        raise InputError(f"guidelines hold up to {LONGEST_GUIDELINES:,} characters")
    return text.replace("\0", "").replace("\r\n", "\n")


def typeset(text: str, layers: Collection[str], viewer_of: ViewerOf) -> Markup:
    """Render guidelines as HTML.

    A fenced block that is named after a layer holds a line of tokens, and then notation.

    HTML stays text. The page has its own title, so headings step down a level.
    """
    markdown = MarkdownIt("js-default").disable("image")
    tokens = markdown.parse(text)
    examples = [t for t in tokens if t.type == "fence" and t.info.strip().lower() in layers]
    for token in examples[:MOST_EXAMPLES]:
        token.type, token.content = "html_block", str(_example(token, viewer_of))
    for token in tokens:
        if token.type.startswith("heading_"):
            token.tag = f"h{min(int(token.tag[1]) + 1, 6)}"
        # The content policy allows no inline styles, which is how tables are aligned.
        if alignment := token.attrs.pop("style", None):
            token.attrs["class"] = str(alignment).removeprefix("text-align:")
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))


def _example(block: Token, viewer_of: ViewerOf) -> Markup:
    words, _, notation = block.content.partition("\n")
    words_line = (block.map or [0])[0] + 2
    if not words.strip() or not notation.strip():
        message = "an example needs a line of tokens, and its annotation under that"
        return _FAULT.format(line=words_line, message=message)
    viewer = viewer_of(block.info.strip().lower(), Sentence.from_forms(words.split()))
    view = viewer.view(notation, Proposal())
    faults = Markup().join(
        _FAULT.format(line=words_line + (p.place.line if p.place else 1), message=p.message)
        for p in view.problems
        if p.severity == "error"
    )
    return _EXAMPLE.format(
        sentence=words, svg=Markup(view.svg or ""), notation=notation.rstrip(), faults=faults
    )
