import pytest

from parser_backend.problem import InputError
from parser_backend.training.recipe import RECIPES, Recipe


def read(tmp_path, text):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    return Recipe.read(path)


def test_a_recipe_holds_only_what_differs(tmp_path):
    recipe = read(tmp_path, "[parser]\nsteps = 1")
    assert (recipe.schedule("parser").steps, recipe.schedule("parser").rate) == (
        1,
        Recipe.read().schedule("parser").rate,
    )


@pytest.mark.parametrize("path", sorted(RECIPES.glob("*.toml")), ids=lambda path: path.stem)
def test_each_bundled_recipe_is_found_by_its_name(path):
    assert Recipe.named(path.stem) == Recipe.read(path) != Recipe.read()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[parser]\nepoch = 1", r"parser\.epoch is no setting.*epochs"),
        ("seed = 'one'", "seed must be of type int"),
        ("datasets = ['englsh']", "englsh"),
        ("parser = 3", "parser must be of type dict"),
        ("[segmenter]\nsteps = 0", r"segmenter\.steps must be above 0"),
        ("\nname = ", "line 2|end of document"),
    ],
)
def test_a_bad_recipe_is_explained(tmp_path, text, cause):
    with pytest.raises(InputError, match=rf"mine\.toml: .*({cause})"):
        read(tmp_path, text)
