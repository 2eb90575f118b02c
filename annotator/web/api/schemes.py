"""A corpus's own schemes."""

from typing import Annotated

from flask import abort
from msgspec import Struct, field

from annotator.corpus import schemes
from annotator.store.accounts import Role
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations
from annotator.web.api.types import about
from annotator.web.services import corpus_or_404, services
from parser_backend.problem import InputError
from parser_backend.schemes import (
    Attribute,
    Label,
    RelationKind,
    RelationType,
    Scheme,
    Scope,
    faults_in,
    tidied,
)

operations = Operations("Schemes")

_SCHEMES = "/corpora/<int:corpus_id>/schemes"


class SchemeLabel(Input):
    name: str
    description: str = ""
    key: Annotated[str, about("A letter or a digit that applies it.")] = ""


class SchemeRelation(SchemeLabel):
    """A further entry of the same name allows further pairs of labels."""

    sources: Annotated[list[str], about("The labels that it leads from. By default, any.")] = field(
        default_factory=list, name="from"
    )
    targets: Annotated[list[str], about("The labels that it leads to. By default, any.")] = field(
        default_factory=list, name="to"
    )
    kind: Annotated[RelationKind, about("An `argument` is an event's.")] = "directed"


class SchemeAttribute(Input):
    name: str
    description: str = ""
    values: Annotated[list[str], about("Without any, it is a flag. `*` allows any text.")] = field(
        default_factory=list
    )
    labels: Annotated[list[str], about("The labels and relations that can have it.")] = field(
        default_factory=list, name="for"
    )


class SchemeDefinition(Input):
    name: str
    on: Scope = "spans"
    description: str = ""
    labels: list[SchemeLabel] = field(default_factory=list)
    relations: list[SchemeRelation] = field(default_factory=list)
    attributes: list[SchemeAttribute] = field(default_factory=list)


class NewScheme(SchemeDefinition):
    confirmed: Annotated[bool, about("Save it even if finished work becomes invalid.")] = False


class OwnScheme(Struct):
    layer: str
    definition: SchemeDefinition


class SchemeReport(Struct):
    layer: str
    report: str


@operations.get(_SCHEMES)
@needs(Role.VIEWER, keeps_blind=True)
def list_schemes(corpus_id: int) -> list[OwnScheme]:
    """The corpus's own schemes, whether they are switched on or not."""
    with services().store.reading() as session:
        found = schemes.schemes_of(session, corpus_or_404(session, corpus_id))
    return [OwnScheme(each.layer, _definition(each)) for each in found.values()]


@operations.post(_SCHEMES)
@needs(Role.MANAGER)
def save_scheme(corpus_id: int, body: NewScheme) -> SchemeReport:
    """Add a scheme and switch it on, or replace the one of its name."""
    scheme = tidied(_scheme(body))
    if faults := [fault.message for fault in faults_in(scheme)]:
        raise InputError("; ".join(faults))
    with services().store.reading() as session:
        corpus_or_404(session, corpus_id)
    report = schemes.save_scheme(services().store, corpus_id, scheme, body.confirmed)
    return SchemeReport(scheme.layer, report)


@operations.post(f"{_SCHEMES}/<name>/remove")
@needs(Role.MANAGER)
def remove_scheme(corpus_id: int, name: str) -> SchemeReport:
    """Remove a scheme that has no annotations."""
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        if not (scheme := schemes.schemes_of(session, corpus).get(name)):
            abort(404, f"This corpus has no scheme `{name}`.")
        schemes.remove_scheme(session, corpus, name)
    return SchemeReport(scheme.layer, f"Removed {name}.")


def _scheme(given: SchemeDefinition) -> Scheme:
    return Scheme(
        given.name,
        tuple(Label(each.name, each.description, each.key) for each in given.labels),
        given.on,
        given.description,
        tuple(
            RelationType(r.name, r.description, r.key, (*r.sources,), (*r.targets,), r.kind)
            for r in given.relations
        ),
        tuple(
            Attribute(a.name, a.description, (*a.values,), (*a.labels,)) for a in given.attributes
        ),
    )


def _definition(scheme: Scheme) -> SchemeDefinition:
    return SchemeDefinition(
        scheme.name,
        scheme.on,
        scheme.description,
        [SchemeLabel(*label) for label in scheme.labels],
        [
            SchemeRelation(r.name, r.description, r.key, [*r.sources], [*r.targets], r.kind)
            for r in scheme.relations
        ],
        [
            SchemeAttribute(a.name, a.description, [*a.values], [*a.labels])
            for a in scheme.attributes
        ],
    )
