"""Reading the commands of a rewrite."""

from parser_backend.patterns.clauses import (
    EDGE_LABEL,
    NAME,
    OF_A_NAME,
    check_label_feature,
    read_feature,
    read_feature_name,
    read_labels,
    read_name,
    read_value,
)
from parser_backend.patterns.scanning import Scanner
from parser_backend.patterns.syntax import (
    LABEL,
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
_UNSUPPORTED = r"(add_node|unorder|insert|append_feats|prepend_feats)\b"


def read_command(scanner: Scanner) -> Command:
    if scanner.sees(OF_A_NAME):
        return _assignment(scanner)
    if unsupported := scanner.sees(_UNSUPPORTED):
        scanner.refuse(f"Grew's command `{unsupported[0]}` is not supported")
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
    name, head = (first, read_name(scanner)) if scanner.take(":") else (None, first)
    features = _label_features(scanner)
    return AddEdge(head, read_name(scanner), features, name)


def _label_features(scanner: Scanner) -> tuple[tuple[str, Piece], ...]:
    """`-[obj]->`, or `-[1=obl, 2=e.2]->`."""
    if not scanner.take(r"-\[(?=\s*\w+\s*=)"):
        label = _label(scanner)
        return ((LABEL, Piece(label)),) if label else ()
    features = list[tuple[str, Piece]]()
    while not features or scanner.take(","):
        start, feature = scanner.offset, read_feature_name(scanner)
        check_label_feature(scanner, feature, start)
        scanner.need("=", "`=`")
        features.append((feature, _piece(scanner)))
    scanner.need(r"\]->", "`,` or `]->`")
    return tuple(features)


def _label(scanner: Scanner) -> str:
    if scanner.take("->"):
        return ""
    scanner.need(r"-\[", "`->` or `-[`")
    label = read_value(scanner, "a label", EDGE_LABEL)
    scanner.need(r"\]->", "`]->`")
    return label


def _shift(scanner: Scanner, directions: tuple[str, ...]) -> Shift:
    source = read_name(scanner)
    tests: tuple[Test, ...] = ()
    if not scanner.take("==>"):
        opening = scanner.need(r"=\[", "`==>` or `=[`")
        tests = read_labels(scanner)
        if any(test.names_enhanced for test in tests):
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
