"""A line of an archive as a row, held to what the rest of the application takes for granted."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Annotated, Any

import msgspec
import sqlalchemy as sa

from annotator.archive.contents import Count, Part
from annotator.archive.reading import Archive
from annotator.releases.making import NAME
from annotator.store.sentences import unpack_fields
from parser_backend.layers import check_layer_name
from parser_backend.options import check_options
from parser_backend.problem import InputError
from parser_backend.sentence import Token

Row = dict[str, Any]


@contextmanager
def located(archive: Archive, table: str, line: int) -> Iterator[None]:
    try:
        yield
    except (InputError, msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{archive.place(table, line)}: {error}") from error
    except RecursionError as error:
        raise InputError(f"{archive.place(table, line)}: this is nested too deep") from error


def row_reader(part: Part) -> Callable[[bytes], Row]:
    """A column that a line lacks takes its default, so older archives stay readable."""
    fields = [(column.name, *_declared(column)) for column in part.columns]
    struct = msgspec.defstruct(part.name, fields, kw_only=True, forbid_unknown_fields=True)
    decode = msgspec.json.Decoder(struct).decode

    def read(line: bytes) -> Row:
        row = msgspec.structs.asdict(decode(line))
        for column, shape in part.shapes.items():
            if row[column] is not None or not part.table.c[column].nullable:
                try:
                    msgspec.convert(row[column], shape)
                except msgspec.ValidationError as error:
                    raise InputError(f"`{column}`: {error}") from error
        _check_meaning(part, row)
        return row

    return read


def _declared(column: sa.Column[Any]) -> tuple[Any, Any]:
    """Its type and its default."""
    kind: Any
    if isinstance(column.type, sa.JSON):
        kind = Any
    elif isinstance(column.type, sa.Enum):
        kind = column.type.enum_class
    else:
        narrower = {int: Count, datetime: Annotated[datetime, msgspec.Meta(tz=False)]}
        kind = narrower.get(column.type.python_type, column.type.python_type)
    if column.nullable:
        return kind if kind is Any else kind | None, None
    if isinstance(default := column.default, sa.ColumnDefault):
        made = msgspec.field(default_factory=lambda: default.arg(None))
        return kind, made if default.is_callable else default.arg
    return kind, msgspec.NODEFAULT


def _check_meaning(part: Part, row: Row) -> None:
    for layer in [row["layer"]] if row.get("layer") is not None else row.get("layers", ()):
        check_layer_name(layer)
    check_options(row.get("options", {}))
    if "tokens" in row:
        _check_tokens(row["tokens"], row["text"])
    for fields in (row.get("fields"), (row.get("came_with") or {}).get("fields")):
        for key, _, written in unpack_fields(fields or ()):
            if not isinstance(key, str) or not isinstance(written, str):
                raise InputError("each of `fields` is a key, a value and perhaps a spelling")
    if part.name == "releases" and not NAME.fullmatch(row["name"]):
        raise InputError(f"`{row['name']}` cannot name a release")
    if part.name == "schemes" and row["layer"] != f"own-{row['content']['name']}":
        raise InputError("this scheme's name is not that of its layer")


def _check_tokens(packed: list[Any], text: str) -> None:
    end = 0
    for token in msgspec.convert(packed, list[Token]):
        if not end <= token.start <= token.end <= len(text):
            raise InputError(f"the token `{token.form}` is out of order, or outside the text")
        end = token.end
