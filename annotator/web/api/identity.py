"""Who is asking, and what this install offers."""

from importlib.metadata import version

from msgspec import Struct

from annotator.web.access import Who, needs, visitor
from annotator.web.api.routing import Operations
from annotator.web.services import services
from parser_backend.formats import OUTPUT_FORMAT_NAMES, get_format
from parser_backend.layers import LAYER_NAMES, get_layer

operations = Operations("Install")


class Me(Struct):
    name: str
    administrator: bool


class Layer(Struct):
    """`parsed` says whether the bundled model predicts it."""

    name: str
    title: str
    parsed: bool


class Format(Struct):
    """`layers` are those that it carries."""

    name: str
    title: str
    extension: str
    layers: list[str]


class Install(Struct):
    """`model` is the name of the bundled model."""

    version: str
    model: str
    layers: list[Layer]
    formats: list[Format]


@operations.get("/me")
@needs(Who.LOGGED_IN)
def get_me() -> Me:
    """Whose token this is. Where there are no accounts, it is `me`."""
    return Me(visitor().name, visitor().administrator)


@operations.get("/install")
@needs(Who.LOGGED_IN)
def get_install() -> Install:
    """The version, the layers and the file formats."""
    parser = services().parser
    return Install(
        version("sembank-annotator"),
        parser.name,
        [Layer(name, get_layer(name).title, name in parser.layers) for name in LAYER_NAMES],
        [
            Format(f.name, f.title, f.extension, [*f.layers])
            for f in map(get_format, OUTPUT_FORMAT_NAMES)
        ],
    )
