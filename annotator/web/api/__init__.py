"""`/api/v1`: a module for each kind of thing, whose types are also its OpenAPI description."""

from annotator.web.api import (
    agreement,
    annotations,
    archives,
    batches,
    bin,
    corpora,
    document_layers,
    documents,
    exports,
    generation,
    identity,
    imports,
    jobs,
    models,
    notations,
    parsing,
    releases,
    rewrites,
    schemes,
    search,
    sentences,
    splits,
    sync,
    translations,
)
from annotator.web.api.openapi import blueprint_for
from annotator.web.api.routing import Operations, blueprint_of

_MODULES = (
    identity,
    corpora,
    documents,
    schemes,
    sentences,
    annotations,
    document_layers,
    search,
    rewrites,
    parsing,
    generation,
    notations,
    imports,
    exports,
    sync,
    translations,
    batches,
    agreement,
    splits,
    releases,
    archives,
    models,
    jobs,
    bin,
)
GROUPS: list[Operations] = [module.operations for module in _MODULES]

blueprint = blueprint_of(GROUPS)
blueprint.register_blueprint(blueprint_for(GROUPS))
