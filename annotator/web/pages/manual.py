"""The manual's pages, so that a layer's guide is at hand without a network."""

import re

from flask import Blueprint, Response, abort, render_template, send_from_directory
from markdown_it import MarkdownIt
from markupsafe import Markup

from annotator.home import resource_folder
from annotator.web.access import Who, needs

blueprint = Blueprint("manual", __name__, url_prefix="/manual")


@blueprint.get("/<name>.md")
@needs(Who.LOGGED_IN)
def page(name: str) -> str:
    """Show a page. Its address ends as its file does, so the links between pages hold."""
    path = {path.stem: path for path in resource_folder("docs").glob("*.md")}.get(name)
    if path is None:
        abort(404, "The manual has no such page.")
    text = path.read_text(encoding="utf-8")
    title = text.partition("\n")[0].removeprefix("# ")
    return render_template("manual.html", title=title, content=_typeset(text))


@blueprint.get("/<name>.png")
@needs(Who.LOGGED_IN)
def picture(name: str) -> Response:
    return send_from_directory(resource_folder("docs"), f"{name}.png")


def _typeset(text: str) -> Markup:
    markdown = MarkdownIt("js-default")
    tokens = markdown.parse(text)
    for number, token in enumerate(tokens):
        # The content policy allows no inline styles, which is how tables are aligned.
        token.attrs.pop("style", None)
        for part in token.children or ():
            # The rest of the repository is not served.
            if str(part.attrs.get("href")).startswith("../"):
                del part.attrs["href"]
        if token.type == "heading_open":
            heading = tokens[number + 1].content.lower()
            token.attrs["id"] = re.sub(r"[^\w -]", "", heading).replace(" ", "-")
    return Markup(markdown.renderer.render(tokens, markdown.options, {}))
