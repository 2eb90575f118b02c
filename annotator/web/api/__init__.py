"""`/api/v1`: a module for each kind of thing, whose types are also its OpenAPI description."""

from annotator.web.api import (
    annotations,
    corpora,
    exports,
    identity,
    imports,
    jobs,
    parsing,
    reference,
    sentences,
)
from annotator.web.api.routing import Operations, blueprint_of

GROUPS: list[Operations] = [
    module.operations
    for module in (identity, corpora, sentences, annotations, parsing, imports, exports, jobs)
]

blueprint = blueprint_of(GROUPS)
blueprint.register_blueprint(reference.blueprint_for(GROUPS))
