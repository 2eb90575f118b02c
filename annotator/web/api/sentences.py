"""Sentences, with their annotations."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from msgspec import Struct
from sqlalchemy import tuple_
from sqlalchemy.orm import Session

from annotator.corpus.filters import Filter, matching
from annotator.store.accounts import Role
from annotator.store.documents import documents_holding
from annotator.store.sentences import begins_paragraph, unpack_sentence
from annotator.store.status import load_versions
from annotator.store.tables import Corpus, StoredSentence
from annotator.web import editors
from annotator.web.access import needs, visibility_or_403
from annotator.web.api.annotation_types import Annotations, annotations_on
from annotator.web.api.routing import Input, Operations, Page, Paging, foreign_cursor
from annotator.web.api.types import Id, Token, about
from annotator.web.services import corpus_or_404, sentence_or_404, services
from annotator.workbench.tokens import Action, TokenEdit
from parser_backend.problem import unknown_name

operations = Operations("Sentences")

StageName = Literal["done", "disputed", "draft", "skipped", "predicted", "empty"]
NoteName = Literal["changed", "ruled", "objected"]
Confirmed = Annotated[bool, about("Go on, though the answer would be 409 `unconfirmed`.")]
Mark = Annotated[
    Literal["flagged", "commented", "failed"] | None,
    about("Only those with a flag, with comments, or on which the parser failed."),
]


class Metadatum(Struct):
    key: str
    value: Any


class Sentence(Struct):
    """`key` is the id that it came with, or one made for it. `annotations` are by layer.

    `document_id` is its file's id, and `doc_id` what its document is known by.
    """

    id: int
    corpus_id: int
    document_id: int
    doc_id: str
    starts_document: bool
    starts_paragraph: bool
    key: str
    text: str
    tokens: list[Token]
    tokenisation_id: int
    metadata: list[Metadatum]
    flagged: bool
    annotations: dict[str, Annotations]


class SentenceQuery(Paging):
    q: Annotated[str, about("Only those with this key, or this text from a word's start.")] = ""
    document_id: Annotated[Id | None, about("Only those of this file.")] = None
    within: Annotated[Id | None, about("Only those of this sentence's document.")] = None
    layer: Annotated[str, about("Give only this layer's annotations.")] = ""
    stage: Annotated[
        Literal[StageName, NoteName] | None,
        about(
            "Only those at this stage, or with this note, on `layer` or on any."
            " `draft` includes those that are `changed` since they were done."
        ),
    ] = None
    mark: Mark = None


class TokenUndo(Input):
    tokenisation_id: Annotated[Id, about("The sentence's, as you last read it.")]
    confirmed: Confirmed = False


class TokenChange(TokenUndo, kw_only=True):
    action: Annotated[
        Action,
        about(
            "`retype` respells a token as `text`, and splits it at spaces. `join` makes one word of"
            " several tokens, and `range` one token with several words. `words` gives a token the"
            " words in `text`. `split-sentence` starts a sentence at the token `first`, and"
            " `join-sentence` appends the next sentence."
        ),
    ]
    first: Annotated[int, about("The first token, counted from 0.")] = 0
    last: Annotated[int, about("The last token, for `join` and `range`.")] = 0
    text: str = ""


class Retokenised(Struct):
    """The sentences whose tokens are now other than they were."""

    sentences: list[Sentence]


@operations.get("/corpora/<int:corpus_id>/sentences")
@needs(Role.VIEWER)
def list_sentences(corpus_id: int, query: SentenceQuery) -> Page[Sentence]:
    """A corpus's sentences, in text order."""
    chosen = Filter(
        query.q,
        query.layer,
        query.stage or "",
        query.mark or "",
        query.document_id,
        within=query.within,
    )
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        if query.layer:
            check_layer(corpus, query.layer)
        following = matching(corpus, chosen).limit(query.limit + 1)
        if query.last_id:
            place = tuple_(StoredSentence.document_id, StoredSentence.position)
            following = following.where(place > place_of_cursor(session, corpus, query.last_id))
        rows, cursor = query.cut(session.scalars(following).all())
        return Page(shown_sentences(session, rows, chosen.layers(corpus)), cursor)


@operations.get("/sentences/<int:sentence_id>")
@needs(Role.VIEWER, keeps_blind=True)
def get_sentence(sentence_id: int) -> Sentence:
    """One sentence. One that was joined to another leads to that one."""
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        return shown_sentences(session, [row], row.document.corpus.layers)[0]


@operations.post("/sentences/<int:sentence_id>/tokens")
@needs(Role.ANNOTATOR, keeps_blind=True)
def change_tokens(sentence_id: int, body: TokenChange) -> Retokenised:
    """Split, join or correct tokens, or split or join sentences. Every layer follows.

    If finished annotations would leave the export, the answer is 409 with their number, unless
    the change is `confirmed`. Where several people have worked, it takes a reviewer.
    """
    edit = TokenEdit(body.action, body.tokenisation_id, body.first, body.last, body.text)
    return _retokenised(editors.change_tokens(sentence_id, edit, body.confirmed))


@operations.post("/sentences/<int:sentence_id>/tokens/undo")
@needs(Role.ANNOTATOR, keeps_blind=True)
def undo_token_change(sentence_id: int, body: TokenUndo) -> Retokenised:
    """Undo the last change of tokens, so that exports are as they were before it.

    Drafts saved since are set aside, if that is `confirmed`. Work finished since rules it out.
    """
    return _retokenised(editors.undo_tokens(sentence_id, body.tokenisation_id, body.confirmed))


def _retokenised(sentence_ids: Sequence[int]) -> Retokenised:
    return Retokenised([get_sentence(sentence_id) for sentence_id in sentence_ids])


def check_layer(corpus: Corpus, layer: str) -> None:
    if layer not in corpus.layers:
        raise unknown_name("layer", layer, corpus.layers)


def place_of_cursor(session: Session, corpus: Corpus, sentence_id: int) -> tuple[int, int]:
    """Find the position of the cursor's sentence now, after any splits or joins."""
    row = session.get(StoredSentence, sentence_id)
    if row is None or row.document.corpus_id != corpus.id:
        raise foreign_cursor()
    row = session.get_one(StoredSentence, row.joined_to_id or row.id)
    return row.document_id, row.position or 0


def shown_sentences(
    session: Session, rows: Sequence[StoredSentence], layers: Sequence[str]
) -> list[Sentence]:
    versions = load_versions(session, [row.id for row in rows], layers)
    holding, shown = documents_holding(session, [row.id for row in rows]), []
    for row in rows:
        visibility = visibility_or_403(session, row)
        sentence = visibility.sentence(unpack_sentence(row))
        shown.append(
            Sentence(
                id=row.id,
                corpus_id=row.document.corpus_id,
                document_id=row.document_id,
                doc_id=holding[row.id].name,
                starts_document=row.begins is not None,
                starts_paragraph=begins_paragraph(row),
                key=row.key,
                text=sentence.text,
                tokens=[Token.of(token) for token in sentence.tokens],
                tokenisation_id=row.tokenisation_id,
                metadata=[Metadatum(f.key, f.value) for f in sentence.metadata if not f.is_source],
                flagged=row.flagged,
                annotations={
                    n: annotations_on(row, n, versions[row.id, n], visibility) for n in layers
                },
            )
        )
    return shown
