from contextlib import closing

import pytest
from click.testing import CliRunner

from annotator.cli import main
from annotator.home import Home
from annotator.models.adding import add_endpoint
from annotator.store.engine import Store
from tests.support.plugins import chain
from tests.support.projects import Project


def run(command, text=""):
    return CliRunner().invoke(main, command.split(), text, catch_exceptions=False)


@pytest.mark.usefixtures("plugins")
def test_a_plugin_parses_another_language_and_its_failure_is_located():
    command = "parse - --from tokens --to conllu --language fr --plugin chain"
    result = run(command, "Il dort\nraise\nElle nage\n")
    assert result.exit_code == 1
    assert chain(["Il", "dort"]) in result.stdout
    assert chain(["Elle", "nage"]) in result.stdout
    assert ":2:1: error: this sentence was not parsed on the layer `ud`: `chain`" in result.stderr


@pytest.mark.usefixtures("plugins")
def test_a_plugin_whose_layer_is_not_written_is_said_to_be_idle():
    command = "parse - --from tokens --to conllu --language fr --plugin chain --plugin roots"
    warnings = [line for line in run(command, "Il dort").stderr.splitlines() if "not run" in line]
    assert ["`roots`" in warning for warning in warnings] == [True]


def test_a_file_goes_in_as_a_model_and_comes_out_by_its_name():
    tree = chain(["Il", "dort"])
    imported = run("import dreams - --as-model theirs --language fr", tree)
    assert (imported.exit_code, "1 UD prediction by theirs" in imported.stderr) == (0, True)
    assert run("export dreams --to conllu").stdout == ""
    assert tree in run("export dreams --to conllu --source theirs").stdout
    assert "cannot name a model" in run("import dreams - --as-model final", tree).stderr


def test_an_import_says_why_the_endpoint_failed(endpoint, parser, renderer):
    with closing(Store(Home.from_environment())) as store:
        add_endpoint(store, "far", endpoint.url, ["ud"], 5)
        Project(store, parser, renderer, language="fr").use(ud="far")
    result = run("import trial - --from tokens", "Il dort\ndrop\ndrop it\n")
    assert result.exit_code == 1
    assert "2 sentences like this: not parsed on the layer `ud`: `far` returned" in result.stderr
