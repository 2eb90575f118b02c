"""The Lexicon pages: browsing, installing releases, and editing the project's own entries."""

from flask import Blueprint

from annotator.web.pages.lexicon import browsing, editing, releases
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.base import EVOKER

blueprint = Blueprint("lexicon", __name__, url_prefix="/lexicon")
blueprint.add_app_template_filter(browsing.with_role_names)
blueprint.context_processor(lambda: {"kinds": KINDS, "evoker": EVOKER, "script": "lexicon"})
for part in (browsing, editing, releases):
    blueprint.register_blueprint(part.blueprint)
