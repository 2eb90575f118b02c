"""One layer of a release as a table of `tokens` and tags, which `datasets` loads by its name."""

from collections import defaultdict
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO, Any

from annotator.snapshots.releases.records import json_line
from parser_backend.formats.training_columns import columns_of
from parser_backend.item import Item
from parser_backend.layers.base import Conventions, Layer


def table_path(layer: str, split: str) -> str:
    return f"{layer}/{split}.jsonl"


class LayerTable:
    """Sets the rows aside on disk, and gathers the classes, which all splits number alike."""

    def __init__(self, layer: Layer[Any], conventions: Conventions) -> None:
        self._name, self._columns = layer.name, columns_of(layer, conventions)
        self._classes: defaultdict[str, set[str]] = defaultdict(set)
        self._files = defaultdict[str, IO[bytes]](TemporaryFile)

    def add(self, split: str, item: Item) -> None:
        if (annotation := item.annotation(self._name)) and annotation.value is not None:
            row: dict[str, Any] = {}
            for name, column in self._columns.items():
                row[name] = column.cell(annotation.value, item.sentence)
                if column.kind == "class":
                    labels = row[name] if column.by_word else [row[name]]
                    self._classes[name].update(filter(None, labels))
            self._files[split].write(json_line(row | {"predicted": annotation.predicted}).encode())

    def lines(self, split: str) -> Iterator[str]:
        self._files[split].seek(0)
        return map(bytes.decode, self._files[split])

    def close(self) -> None:
        for file in self._files.values():
            file.close()

    def features(self) -> list[dict[str, Any]]:
        """The columns' types as a data card gives them, once all items have been added."""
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
