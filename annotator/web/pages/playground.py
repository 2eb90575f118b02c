"""The playground: any sentence, parsed as it is typed. Nothing is stored."""

from dataclasses import dataclass, field

from flask import Blueprint, Response, render_template

from annotator.corpus.corpora import TOKEN_STYLES
from annotator.web.access import Who, needs, refuse_if_blind
from annotator.web.editors import completer_for, describe_layer
from annotator.web.requests import plain, receive, send
from annotator.web.services import editing_conventions, services
from annotator.workbench.completion import Correction, carry_correction
from annotator.workbench.layer_state import LayerState, Start
from annotator.workbench.view import Viewer
from parser_backend.drawing.pictures import is_right_to_left
from parser_backend.identification import guess_language
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model.model_card import known_accuracy
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

blueprint = Blueprint("playground", __name__, url_prefix="/playground")

LONGEST_TEXT = 2000


@dataclass(frozen=True)
class PlaygroundRequest:
    text: str
    token_style: str
    corrections: dict[str, Correction] = field(default_factory=dict)


@blueprint.get("")
@needs(Who.LOGGED_IN)
def page() -> str:
    refuse_if_blind()
    setup = plain({"layers": [describe_layer(name) for name in services().parser.usual_layers]})
    return render_template(
        "workbench/playground.html", setup=setup, token_styles=TOKEN_STYLES, longest=LONGEST_TEXT
    )


@blueprint.post("/parse")
@needs(Who.LOGGED_IN)
def parse() -> Response:
    refuse_if_blind()
    sent, parser = receive(PlaygroundRequest), services().parser
    if not sent.text.strip() or len(sent.text) > LONGEST_TEXT:
        raise InputError(f"type a sentence of up to {LONGEST_TEXT:,} characters")
    if sent.token_style not in TOKEN_STYLES:
        raise unknown_name("token style", sent.token_style, TOKEN_STYLES)
    language = guess_language([sent.text])
    own = parser.for_language(language)
    items = parser.segment([Item(Sentence(sent.text.strip()))], sent.token_style, language)
    (item,) = own.annotate(items, own.usual_layers)
    states, corrected = {}, {}
    for name in parser.usual_layers:
        conventions = editing_conventions(None, name)
        viewer = Viewer(services().renderer, get_layer(name), item.sentence, conventions)
        prediction = item.annotation(name)
        start = Start.from_prediction(viewer, prediction) if prediction else Start.blank(viewer)
        states[name] = LayerState.starting_at(viewer, start)
        if correction := sent.corrections.get(name):
            completer = completer_for(viewer, None)
            if step := carry_correction(correction, completer):
                view = viewer.view(step.text, step.proposal, completer.offer)
                corrected[name] = vars(step) | {"view": view}
    return send(
        {
            "sentence": item.sentence,
            "right_to_left": is_right_to_left(item.sentence.text),
            "parsed_layers": own.layers,
            "language_note": "" if own is parser else known_accuracy(language),
            "states": states,
            "corrected": corrected,
        }
    )
