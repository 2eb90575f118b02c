"""No modules import each other in a cycle. Imports inside functions count too."""

import grimp
import networkx


def cycles_in(*packages):
    graph = grimp.build_graph(*packages, exclude_type_checking_imports=True, cache_dir=None)
    imports = networkx.DiGraph(
        (module, imported)
        for module in graph.modules
        for imported in graph.find_modules_directly_imported_by(module)
    )
    groups = (group for group in networkx.strongly_connected_components(imports) if len(group) > 1)
    return [networkx.find_cycle(imports.subgraph(group), min(group)) for group in groups]


def test_the_source_has_no_import_cycle():
    assert cycles_in("annotator", "parser_backend") == []


def test_an_import_in_a_function_closes_a_cycle_and_one_for_types_does_not(tmp_path, monkeypatch):
    (package := tmp_path / "tangled").mkdir()
    modules = {
        "__init__": "",
        "a": "import tangled.b",
        "b": "def late():\n    from tangled import a",
        "c": "import tangled.d",
        "d": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import tangled.c",
    }
    for name, source in modules.items():
        (package / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    assert cycles_in("tangled") == [[("tangled.a", "tangled.b"), ("tangled.b", "tangled.a")]]
