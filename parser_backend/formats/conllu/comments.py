"""Comment lines as a sentence's metadata, and back."""

import json
import re

from parser_backend.sentence import Field, Json

PREDICTED_BY = "predicted_by"
"""The key of the comment that marks a prediction, and names its model."""

LOOSE_MISC = "MISC"
"""The key of the metadata that keeps the MISC cells of a sentence that has no annotation."""

_BREAK_OR_TAB = re.compile(r"[\t\n\v\f\r\x1c-\x1e\x85\u2028\u2029]+")


def read_comment(line: str) -> Field:
    """
    >>> read_comment("# newpar"), read_comment("#genre=blog")
    (Field(key='newpar', value=None, written=''), Field(key='genre', value='blog', written='#genre=blog'))
    """  # noqa: E501
    key, equals, value = line[1:].partition("=")
    field = Field(key.strip(), value.strip() if equals else None)
    return field if _plain_comment(field.key, field.value) == line else field._replace(written=line)


def write_comment(field: Field) -> str:
    """The line as it came, if it still says what the field does."""
    key, value, written = field
    if written.startswith("#") and read_comment(written) == field:
        return written
    return _plain_comment(key, value)


def _plain_comment(key: str, value: Json) -> str:
    if value is None:
        return f"# {one_line(key)}".rstrip()
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return f"# {one_line(key)} = {one_line(text)}".rstrip()


def one_line(text: str) -> str:
    return (text if text.isprintable() else _BREAK_OR_TAB.sub(" ", text)).strip()
