"""Reading the commands of a rewrite."""

from parser_backend.patterns.clauses import (
    NAME,
    read_feature,
    read_labels,
    read_name,
    read_value,
)
from parser_backend.patterns.scanning import Scanner
from parser_backend.patterns.syntax import (
    AddEdge,
    Assign,
    Command,
    Delete,
    DeleteEdge,
    Feature,
    Piece,
    Shift,
    Test,
)

_SHIFTS = {"shift": ("in", "out"), "shift_in": ("in",), "shift_out": ("out",)}
_WANTED = "a command: `X.feature = value`, add_edge, del_edge, del_feat, del_node or shift"
_OF_A_NAME = rf"{NAME}\.\w"


def read_command(scanner: Scanner) -> Command:
    if scanner.sees(_OF_A_NAME):
        return _assignment(scanner)
    verb = scanner.need(r"(add_edge|del_edge|del_feat|del_node|shift(_in|_out)?)\b", _WANTED)
    if verb == "del_feat":
        return Assign(read_feature(scanner))
    if verb in _SHIFTS:
        return _shift(scanner, _SHIFTS[verb])
    first = read_name(scanner)
    if verb == "del_node":
        return Delete(first, is_edge=False)
    if verb == "del_edge" and not scanner.sees("-"):
        return Delete(first, is_edge=True)
    if verb == "del_edge":
        label = _label(scanner)
        return DeleteEdge(first, read_name(scanner), label)
    like, head = (first, read_name(scanner)) if scanner.take(":") else (None, first)
    label = _label(scanner)
    return AddEdge(head, read_name(scanner), label, like)


def _label(scanner: Scanner) -> str:
    if scanner.take("->"):
        return ""
    scanner.need(r"-\[", "`->` or `-[`")
    label = read_value(scanner, "a label")
    scanner.need(r"\]->", "`]->`")
    return label


def _shift(scanner: Scanner, directions: tuple[str, ...]) -> Shift:
    source = read_name(scanner)
    tests: tuple[Test, ...] = ()
    if not scanner.take("==>"):
        opening = scanner.need(r"=\[", "`==>` or `=[`")
        tests, enhanced = read_labels(scanner)
        if enhanced:
            scanner.fail(
                "only basic edges are shifted: their enhanced twins follow", opening.offset
            )
        scanner.need(r"\]=>", "`]=>`")
    return Shift(directions, source, read_name(scanner), tests)


def _assignment(scanner: Scanner) -> Assign:
    feature = read_feature(scanner)
    scanner.need("=", "`=`")
    pieces = [_piece(scanner)]
    while scanner.take(r"\+"):
        pieces.append(_piece(scanner))
    return Assign(feature, tuple(pieces))


def _piece(scanner: Scanner) -> Piece:
    """A roleset such as `go.02` is a value, since no feature but an edge's starts with a digit."""
    if not scanner.sees(rf"{NAME}\.([^\W\d]|[12]\b)"):
        return Piece(read_value(scanner))
    source: Feature = read_feature(scanner)
    if not (cut := scanner.take(r"\[(-?[0-9]{1,6})?:(-?[0-9]{1,6})?\]")):
        return Piece(source)
    start, stop = (int(end) if end else None for end in cut[1:-1].split(":"))
    return Piece(source, start, stop)
