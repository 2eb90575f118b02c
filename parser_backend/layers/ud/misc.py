"""The MISC column, which holds what a file says of its words besides their analysis."""

from dataclasses import replace

from parser_backend.layers.ud.value import BLANK, Range, Row, UdAnalysis, has_space, with_space


def merged(given: str, own: str) -> str:
    """Merge two MISC cells. `own` decides the spacing, and any key that both have.

    >>> merged("Gloss=bird|Lang=fr|SpaceAfter=No", "Lang=en")
    'Gloss=bird|Lang=en'
    """
    if given in (own, BLANK):
        return own
    added = [entry for entry in own.split("|") if entry not in (BLANK, *given.split("|"))]
    keys = {entry.partition("=")[0] for entry in added}
    kept = [entry for entry in given.split("|") if entry.partition("=")[0] not in keys]
    return with_space("|".join([*kept, *added]), has_space(own))


def with_misc_of(value: UdAnalysis, given: UdAnalysis) -> UdAnalysis:
    """Merge into `value` the MISC cells of another analysis of the same words."""
    pairs = zip(value.words, given.words, strict=True)
    words = tuple(row._replace(misc=_kept(old.misc, row.misc)) for row, old in pairs)
    ranges = dict(value.ranges)
    for token, old in given.ranges:
        row = ranges.get(token, Row())
        ranges[token] = row._replace(misc=_kept(old.misc, row.misc))
    filled = (Range(token, row) for token, row in sorted(ranges.items()) if row != Row())
    return replace(value, words=words, ranges=tuple(filled))


def _kept(given: str, own: str) -> str:
    """Merge MISC cells, keeping the file's `SpaceAfter=No`: only it knows of the last word's."""
    return merged(given, own if has_space(given) else with_space(own, False))
