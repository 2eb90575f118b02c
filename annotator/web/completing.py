"""The parser that an editor's layer has, and what the store tells it."""

from contextlib import suppress
from dataclasses import replace

from sqlalchemy.orm import Session

from annotator.corpus.predictors import local_parser
from annotator.store.accounts import Role
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Corpus, State, StoredSentence
from annotator.web.access import require, sight_or_403, visitor
from annotator.web.services import editing_conventions, sentence_or_404, services
from annotator.workbench.completing import Completer
from annotator.workbench.guiding import guidance_for
from annotator.workbench.sheet import Sheet
from annotator.workbench.sight import Sight
from annotator.workbench.view import Viewer
from parser_backend.guidance import Guidance
from parser_backend.layers import get_layer
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError


def parser_of(session: Session, corpus: Corpus, layer: str) -> Parser | None:
    """Only a model on this machine can decode again."""
    parser = local_parser(session, services().home, services().parser, corpus, layer)
    return parser if parser and layer in parser.layers else None


def completer_for(viewer: Viewer, sentence_id: int | None) -> Completer:
    """Without a stored sentence, the bundled model completes, though not for the blind."""
    parser = None if visitor().blind_in else services().parser
    guidance = Guidance()
    if sentence_id is not None:
        with services().store.reading() as session:
            row = sentence_or_404(session, sentence_id)
            require(Role.VIEWER, row.document.corpus_id, keeps_blind=True)
            sight = sight_or_403(session, row)
            as_stored = unpack_sentence(row).words == viewer.sentence.words
            if not sight.blind and (as_stored or not visitor().blind_in):
                parser = parser_of(session, row.document.corpus, viewer.layer.name)
            if as_stored and not sight.confined:
                guidance = guidance_for(services().store, session, row, viewer.layer, sight)
    return _completer(viewer, parser, guidance)


def guided_sheet(
    session: Session, row: StoredSentence, name: str, sheet: Sheet, sight: Sight
) -> Sheet:
    """An untouched prediction, made again if people have since said something that bears on it."""
    corpus, layer, start = row.document.corpus, get_layer(name), sheet.start
    if start.state is not State.PREDICTED or sheet.conflict is not None or sight.confined:
        return sheet
    guidance = guidance_for(services().store, session, row, layer, sight)
    sentence = unpack_sentence(row)
    if not guidance.finished and not any(guidance.memory.recall(sentence.words)):
        return sheet
    viewer = Viewer(services().renderer, layer, sentence, editing_conventions(corpus.id, name))
    with suppress(InputError):
        step = _completer(viewer, parser_of(session, corpus, name), guidance).afresh(start.text)
        start = replace(start, text=step.text, proposal=step.proposal, guesses=step.guesses)
    if (start.text, start.proposal) == (sheet.start.text, sheet.start.proposal):
        return replace(sheet, start=start)
    return replace(sheet, start=start, view=viewer.view(start.text, start.proposal))


def _completer(viewer: Viewer, parser: Parser | None, guidance: Guidance) -> Completer:
    scores = None
    # A sentence may be too long for the parser, and can still be edited.
    with suppress(InputError):
        if parser and viewer.layer.name in parser.layers:
            scores = parser.scores(viewer.sentence).guided(guidance)
    return Completer(viewer.layer, viewer.sentence, viewer.conventions, scores)
