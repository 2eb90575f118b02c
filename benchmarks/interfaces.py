"""Each feature through each of its interfaces, on news of a usual size and ten times that."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

import parser_backend
from annotator.home import Home
from annotator.web import create_app
from benchmarks.options import data_option
from benchmarks.timing import Task, compile_to_bytecode, seconds
from parser_backend.training.datasets.files import archived

SIZES = (30, 300)
INTERFACES = PAGE, API, COMMAND, PYTHON = ("Page", "API", "Command", "Python")
_LAYERS = ["gfl", "ud", "frames", "amr"]
_PATTERN = "pattern { V [upos=VERB]; V -[obj]-> O }"
_SENTENCES_PER_REQUEST = 60


@dataclass
class Install:
    """A data folder, whose pages and API are asked through the real routes without a socket."""

    folder: Path
    client: Any
    parser: parser_backend.Parser

    def run(self, line: str) -> Task:
        environment = os.environ | Home(self.folder).environment()
        words = [sys.executable, "-m", "annotator", *shlex.split(line)]
        options: dict[str, Any] = {"cwd": self.folder, "env": environment, "capture_output": True}
        return partial(subprocess.run, words, check=True, **options)

    def ask(self, url: str, **sent: Any) -> Any:
        method = "POST" if sent.keys() & {"json", "data"} else "GET"
        answer = self.client.open(url, method=method, buffered=True, **sent)
        if answer.status_code >= 400 or answer.data.rpartition(b"\n{")[2].startswith(b'"error"'):
            raise click.ClickException(f"{url} answered {answer.status}: {answer.text[-300:]}")
        return answer

    def get(self, url: str, **query: str) -> Task:
        return partial(self.ask, url, query_string=query)


@contextmanager
def installed(english: list[str], french: list[str]) -> Iterator[Install]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, lines in (("en.txt", english), ("fr.txt", french)):
            (folder / file).write_text("\n".join(lines), encoding="utf-8")
        app = create_app(Home(folder))
        with closing(app.extensions["annotator"]):
            install = Install(folder, app.test_client(), parser_backend.Parser())
            token = re.findall(r'"csrf-token" content="([^"]+)"', install.ask("/import").text)[0]
            install.client.environ_base["HTTP_X_CSRFTOKEN"] = token
            # A running server, and a script, have their models loaded.
            install.ask("/api/v1/parse", json={"text": "This loads the model."})
            install.parser.parse("This loads the model.")
            yield install


def features(install: Install, lines: list[str]) -> Iterator[tuple[str, str, Task]]:
    """In an order in which each finds what it needs."""
    ask, get, run, folder = install.ask, install.get, install.run, install.folder
    page, api, layers = "/corpora/1", "/api/v1/corpora/1", ",".join(_LAYERS)

    def parse_by_api() -> None:
        for start in range(0, len(lines), _SENTENCES_PER_REQUEST):
            text = "\n\n".join(lines[start : start + _SENTENCES_PER_REQUEST])
            ask("/api/v1/parse", json={"text": text, "layers": _LAYERS})

    name = "Parse, four layers"
    yield name, API, parse_by_api
    yield name, COMMAND, run(f"parse en.txt --from lines --layers {layers} --to jsonl -o en.jsonl")
    yield name, PYTHON, partial(install.parser.parse, "\n\n".join(lines), _LAYERS)
    name = "Draft coreference"
    yield name, COMMAND, run("parse en.txt --from lines --layers ud,coref --to conllu -o c.conllu")
    yield name, PYTHON, partial(install.parser.parse, "\n\n".join(lines), ["coref"])
    yield "Import and parse", COMMAND, run(f"import news en.txt --from lines --layers {layers}")

    items = list(parser_backend.read(folder / "en.jsonl"))
    name, conllu = "Export CoNLL-U", {"format": "conllu", "source": "best"}
    yield name, PAGE, get(f"{page}/export/file", **conllu)
    yield name, API, get(f"{api}/export", **conllu)
    yield name, COMMAND, run("export news --to conllu --source best -o en.conllu")
    yield name, PYTHON, partial(parser_backend.write, items, "conllu", on_left_out=len)

    name, trees = "Import CoNLL-U", (folder / "en.conllu").read_bytes()
    own = ask("/api/v1/corpora", json={"name": "api", "layers": ["ud"]}).json["id"]
    yield name, PAGE, partial(ask, "/import", data={"files": (BytesIO(trees), "page.conllu")})
    upload = {"file": (BytesIO(trees), "api.conllu")}
    yield name, API, partial(ask, f"/api/v1/corpora/{own}/import", data=upload)
    yield name, COMMAND, run("import trees en.conllu --no-parse")
    yield name, PYTHON, lambda: list(parser_backend.read(folder / "en.conllu"))

    name = "Count a pattern"
    yield name, PAGE, get(f"{page}/search/count", q=_PATTERN, source="best")
    yield name, API, get(f"{api}/search/count", q=_PATTERN, source="best")
    yield name, COMMAND, run(f"search news '{_PATTERN}' --count --source best")
    name, form = "Make a release", {"source": "best", "layers": _LAYERS}
    yield name, PAGE, partial(ask, f"{page}/releases", data={"name": "v1", **form})
    yield name, API, partial(ask, f"{api}/releases", json={"name": "v2", **form})
    yield name, COMMAND, run("release news v3 --source best")
    yield "Score four layers", COMMAND, run("score en.jsonl en.jsonl")
    yield "Score four layers", PYTHON, partial(parser_backend.score, items, items)
    yield "Check with UD's validator", COMMAND, run("check en.conllu --language en")

    graphs = [x.text for item in items if (x := item.annotation("amr"))]
    name = "Generate from AMR"
    yield name, API, lambda: [ask("/api/v1/generate", json={"text": text}) for text in graphs]
    yield name, COMMAND, run("generate en.jsonl")
    yield "Align words", COMMAND, run("align en.txt fr.txt")
    name = "Project AMR and frames"
    yield name, COMMAND, run("project en.jsonl fr.txt --language fr --by line --to jsonl")


@click.command()
@data_option
def main(data: Path) -> None:
    """Each is timed once. A command's time includes starting Python and loading its models."""
    compile_to_bytecode()
    english, french = (
        [line for _, line in next(iter(archived(data / "parallel" / "ntrex.tar.xz", name))).lines()]
        for name in ("*src.eng.txt", "*ref.fra.txt")
    )
    times: dict[str, dict[str, list[str]]] = {}
    for size in SIZES:
        own = slice(1000, 1000 + size)
        with installed(english[own], french[own]) as install:
            for feature, interface, task in features(install, english[own]):
                took = seconds(task)
                times.setdefault(feature, {}).setdefault(interface, []).append(f"{took:.2f}")
    click.echo(f"| Seconds for {SIZES[0]}; {SIZES[1]} sentences | {' | '.join(INTERFACES)} |")
    for feature, found in times.items():
        cells = ("; ".join(found.get(interface, ())) for interface in INTERFACES)
        click.echo(f"| {feature} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
