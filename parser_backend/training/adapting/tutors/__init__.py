"""For each layer whose heads are part of the parser, the targets that an annotation gives them."""

from parser_backend.layers import get_layer
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.training.adapting.tutors.base import Tutor
from parser_backend.training.adapting.tutors.gfl import GflTutor
from parser_backend.training.adapting.tutors.semdep import SemdepTutor
from parser_backend.training.adapting.tutors.trees import TreeTutor
from parser_backend.training.adapting.tutors.ud import UdTutor
from parser_backend.training.adapting.tutors.words import SpanTutor, SupersenseTutor, TagTutor

_TUTORS: dict[str, type[Tutor]] = {
    "gfl": GflTutor,
    "ud": UdTutor,
    "semdep": SemdepTutor,
    "trees": TreeTutor,
    "tags": TagTutor,
    "supersenses": SupersenseTutor,
}


def tutor_of(layer: str) -> type[Tutor]:
    is_plain_span_layer = layer not in _TUTORS and isinstance(get_layer(layer), SpanLayer)
    return SpanTutor if is_plain_span_layer else _TUTORS[layer]
