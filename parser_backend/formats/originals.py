"""A sentence as its file had it, kept so that what no layer holds can be written back.

It is the `written` form of an entry of the sentence's metadata, whose value names the document.
"""

from parser_backend.sentence import Field, Sentence


def original_field(format_name: str, document: str, record: str) -> Field:
    return Field(f"{format_name}_source", document, record)


def originals(sentence: Sentence, format_name: str) -> list[str]:
    """There are several if sentences have been joined."""
    key = original_field(format_name, "", "").key
    return [field.written for field in sentence.metadata if field.key == key and field.written]
