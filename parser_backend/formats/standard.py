"""The files in which each layer's field hands its data out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from parser_backend.formats import get_format
from parser_backend.formats.base import Format, Output
from parser_backend.formats.conllu.treebanks import write_treebank
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions

_STANDARD = {
    "gfl": ("gfl",),
    "ud": ("conllu",),
    "frames": ("framenet", "conll09", "conll12"),
    "amr": ("penman",),
    "mwe": ("cupt",),
    "supersenses": ("conllulex",),
    "entities": ("iob",),
    "semdep": ("sdp",),
    "trees": ("ptb",),
    "tags": ("conll",),
}


def standard_formats(layer: str, options: Mapping[str, str]) -> list[Format]:
    """Those that suit a corpus's options. An own scheme has none.

    >>> [each.name for each in standard_formats("frames", {"frames.inventory": "propbank"})]
    ['conll12']
    """
    formats = [get_format(name) for name in _STANDARD.get(layer, ())]
    chosen = {
        f"{layer}.{name}": get_layer(layer).option(name, Conventions(options=options))
        for name in get_layer(layer).options
    }
    return [each for each in formats if each.options.items() <= chosen.items()] or formats


def write_standard(
    file_format: Format, items: Callable[[], Iterable[Item]], output: Output
) -> Iterator[str]:
    """A file for the field's own tools, even if it cannot hold all. `items` may be called twice."""
    if file_format.name == "conllu":
        return write_treebank(items, output)
    # A sentence without its graph would stop `penman`, or be taken for the next one's comments.
    if file_format.name == "penman":
        return file_format.write(_with_one_graph(items(), output), output)
    return file_format.write(items(), output)


def _with_one_graph(items: Iterable[Item], output: Output) -> Iterator[Item]:
    for item in items:
        if (amr := item.annotation("amr")) and amr.value and len(amr.value.trees) == 1:
            yield replace(item, annotations=(amr,))
        else:
            output.left_out["empty or disconnected AMRs"] += 1
