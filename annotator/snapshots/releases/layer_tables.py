"""One layer of a release as a table of `tokens` and tags, which `datasets` loads by its name."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from annotator.snapshots.releases.records import json_line
from parser_backend.formats.training_columns import columns_of
from parser_backend.item import Item
from parser_backend.layers.base import Conventions, Layer


def table_path(layer: str, split: str) -> str:
    return f"{layer}/{split}.jsonl"


class LayerTable:
    """Writes the rows of each split, and gathers the classes, which all splits number alike."""

    def __init__(self, layer: Layer[Any], conventions: Conventions) -> None:
        self._name, self._columns = layer.name, columns_of(layer, conventions)
        self._classes: defaultdict[str, set[str]] = defaultdict(set)

    def lines(self, items: Iterable[Item]) -> Iterator[str]:
        for item in items:
            if (annotation := item.annotation(self._name)) and annotation.value is not None:
                row: dict[str, Any] = {}
                for name, column in self._columns.items():
                    row[name] = column.cell(annotation.value, item.sentence)
                    if column.kind == "class":
                        self._classes[name].update(
                            filter(None, row[name] if column.by_word else [row[name]])
                        )
                yield json_line(row | {"predicted": annotation.predicted})

    def features(self) -> list[dict[str, Any]]:
        """The columns' types as a data card gives them, once all lines have been written."""
        features = []
        for name, column in self._columns.items():
            labels = sorted(self._classes[name], key=lambda label: (label != "O", label))
            kind = (
                {"class_label": {"names": labels}}
                if labels
                else column.kind.replace("class", "string")
            )
            features.append({"name": name, "list" if column.by_word else "dtype": kind})
        return [*features, {"name": "predicted", "dtype": "bool"}]
