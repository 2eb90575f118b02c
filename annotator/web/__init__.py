"""The pages: an app factory, and a thin blueprint for each."""

import mimetypes
from hashlib import sha256

from flask import Flask

from annotator.home import Home, resource_folder
from annotator.plurals import count_of
from annotator.web import access, api, errors, security
from annotator.web.navigation import code_spans, inline_markup, sections_of
from annotator.web.pages import (
    accounts,
    adjudication,
    agreement,
    archives,
    assistance,
    batches,
    bin,
    corpus,
    courses,
    dashboard,
    document_list,
    documents,
    evaluation,
    exports,
    front,
    guidelines,
    imports,
    invitations,
    lexicon,
    live,
    logins,
    manual,
    members,
    models,
    playground,
    profile,
    questions,
    reading,
    releases,
    reports,
    rewrites,
    search,
    settings,
    splits,
    sync,
    training,
    translation,
    tutorial,
    word_links,
    workbench,
)
from annotator.web.services import Services
from parser_backend.layers import get_layer
from parser_backend.lexicons.documents import MOST_DOCUMENTS
from parser_backend.scoring.glossary import attribute_title, describe_metric

LARGEST_UPLOAD = 512 * 2**20
LARGEST_PASTE = 16 * 2**20

_STATIC_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}
"""Python asks the system, and Windows' registry often calls a script `text/plain`."""


def create_app(home: Home | None = None) -> Flask:
    """Make the Flask app. `annotator serve` also starts the worker."""
    home = home or Home.from_environment()
    for extension, media_type in _STATIC_TYPES.items():
        mimetypes.add_type(media_type, extension)
    app = Flask(
        "annotator",
        template_folder=resource_folder("templates"),
        static_folder=resource_folder("static") / "dist",
        static_url_path="/static",
    )
    secret = home.secret_key()
    # Browsers share cookies and drafts between all installs on one host, so each names its own.
    install = sha256(secret.encode()).hexdigest()[:12]
    app.config.update(
        SECRET_KEY=secret,
        SESSION_COOKIE_NAME=f"annotator-{install}",
        MAX_CONTENT_LENGTH=LARGEST_UPLOAD,
        MAX_FORM_MEMORY_SIZE=LARGEST_PASTE,
        MAX_FORM_PARTS=MOST_DOCUMENTS,
    )
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(
        install=install, get_layer=get_layer, count_of=count_of, sections_of=sections_of
    )
    app.jinja_env.globals["describe_metric"] = describe_metric
    app.jinja_env.filters["attribute_title"] = attribute_title
    app.jinja_env.filters.update(code_spans=code_spans, inline_markup=inline_markup)
    app.extensions["annotator"] = Services.open(home)
    security.protect(app)
    access.control_access(app)
    errors.explain(app)
    for page in (
        front,
        logins,
        invitations,
        accounts,
        profile,
        members,
        batches,
        questions,
        guidelines,
        corpus,
        settings,
        imports,
        exports,
        releases,
        splits,
        archives,
        document_list,
        documents,
        sync,
        bin,
        models,
        training,
        evaluation,
        agreement,
        adjudication,
        workbench,
        word_links,
        translation,
        reading,
        search,
        rewrites,
        live,
        assistance,
        playground,
        tutorial,
        manual,
        courses,
        dashboard,
        lexicon,
        api,
    ):
        app.register_blueprint(page.blueprint)
    for blueprint in reports.blueprints:
        app.register_blueprint(blueprint)
    return app
