import pytest

from parser_backend.problem import InputError
from parser_backend.training.recipe import Recipe


def read(tmp_path, text):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    return Recipe.read(path)


def test_a_recipe_holds_only_what_differs(tmp_path):
    recipe = read(tmp_path, "[parser]\nepochs = 1")
    assert (recipe.parser.epochs, recipe.parser.layers) == (1, Recipe.read().parser.layers)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[parser]\nepoch = 1", r"parser\.epoch is no setting.*epochs"),
        ("seed = 'one'", "seed must be of type int"),
        ("parser = 3", "parser must be of type dict"),
        ("[segmenter]\nminutes = 0", r"segmenter\.minutes must be above 0"),
        ("\nname = ", "line 2|end of document"),
    ],
)
def test_a_bad_recipe_is_explained(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"mine\.toml: .*({cause})"):
        read(tmp_path, text)
