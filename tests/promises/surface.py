"""Everything that a program may rely on, a line each. Run it to write `surface.txt` anew."""

import inspect
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import parser_backend
from annotator.cli import main
from annotator.home import Home
from annotator.web import create_app
from annotator.web.access import rule_of
from parser_backend.formats import INPUT_FORMAT_NAMES
from parser_backend.layers import LAYER_NAMES

PINNED = Path(__file__).with_suffix(".txt")


def surface(home):
    app = create_app(home)
    try:
        api = app.test_client().get("/api/v1/openapi.json").json
    finally:
        app.extensions["annotator"].close()
    return sorted(
        {
            *python_names(),
            *commands(main, "annotator"),
            *(f"format {name}" for name in INPUT_FORMAT_NAMES),
            *(f"layer {name}" for name in LAYER_NAMES),
            *routes(app),
            *api_fields(api),
        }
    )


def python_names():
    for name in parser_backend.__all__:
        thing = getattr(parser_backend, name)
        yield from called(name, thing)
        if inspect.isclass(thing):
            for member, value in vars(thing).items():
                if not member.startswith("_"):
                    is_method = inspect.isroutine(value) and callable(getattr(thing, member))
                    yield from called(f"{name}.{member}", is_method and getattr(thing, member))


def called(name, thing):
    """A line for each parameter, so that adding one takes no line away."""
    yield f"python {name}"
    if thing and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        for place, each in enumerate(inspect.signature(thing).parameters.values()):
            where = "by name" if each.kind is each.KEYWORD_ONLY else place
            need = "required" if each.default is each.empty else "optional"
            if each.name != "self":
                yield f"python {name} takes {each.name}: {where}, {need}"


def commands(command, name):
    yield f"command {name}"
    arguments = [each for each in command.params if isinstance(each, click.Argument)]
    for place, argument in enumerate(arguments):
        yield f"command {name} argument {place}: {argument.name}"
    for option in (each for each in command.params if isinstance(each, click.Option)):
        for flag in (*option.opts, *option.secondary_opts):
            yield f"command {name} {flag}{'' if option.is_flag else ' VALUE'}"
    if isinstance(command, click.Group):
        context = click.Context(command)
        for child in command.list_commands(context):
            yield from commands(command.get_command(context, child), f"{name} {child}")


def routes(app):
    for route in app.url_map.iter_rules():
        rule = rule_of(app, route.endpoint)
        who = rule.who.name.lower() + (", even blind" if rule.keeps_blind else "")
        for method in route.methods - {"HEAD", "OPTIONS"}:
            yield f"route {route.rule} {method}: {who}"


def api_fields(document):
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            for parameter in operation.get("parameters", ()):
                yield f"api {path} {method.upper()} takes {parameter['name']}"
    for name, schema in document["components"]["schemas"].items():
        yield from (f"api {name}.{field}" for field in schema.get("properties", ()))


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        PINNED.write_text("\n".join(surface(Home(Path(folder)))) + "\n")
