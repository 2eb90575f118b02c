"""The filter on a corpus's sentences, as URLs carry it."""

from flask import request

from annotator.corpus.filtering import Filter
from annotator.corpus.listing import Bookmark
from annotator.web.parameters import requested_number, requested_text

_PARAMETERS = ("q", "on", "stage", "mark", "order", "document")


def requested_filter() -> Filter:
    text, layer, stage, mark, order = map(requested_text, _PARAMETERS[:5])
    return Filter(text, layer, stage, mark, requested_number("document"), order)


def requested_bookmark() -> Bookmark | None:
    after, before = requested_number("after"), requested_number("before")
    sentence_id = after or before
    return Bookmark(sentence_id, after=bool(after)) if sentence_id else None


def filter_parameters() -> dict[str, str]:
    """For links that keep the filter."""
    return {name: request.args[name] for name in _PARAMETERS if request.args.get(name)}
