"""Whether this host has the models, plug-ins and files that a task needs."""

import logging
from functools import cache

from annotator.home import Home
from annotator.models.corpus_models import CorpusModels
from annotator.models.keys import read_key
from annotator.models.trainings import material_path
from annotator.store.models import Training, folder_of
from annotator.store.tables import Model, ModelKind
from parser_backend.pipeline.plugins import check_available, installed_plugins
from parser_backend.problem import InputError
from parser_backend.training.plan import check_installed

logger = logging.getLogger(__name__)


def can_parse(home: Home, corpus_models: CorpusModels) -> bool:
    """Whether all of a corpus's models are here. If not, it logs why, once."""
    try:
        for name in corpus_models.duties():
            if model := corpus_models.added.get(name):
                _check_model(home, model)
    except InputError as error:
        _warn_once(f"Leaving the corpus `{corpus_models.corpus.name}` to other workers: {error}")
        return False
    return True


def can_train(home: Home, training: Training) -> bool:
    """Whether the `train` extra and a training's sentences are here. If not, it logs why, once."""
    try:
        check_installed()
        if not (sentences := material_path(home, training.name)).exists():
            raise InputError(f"its sentences are not in {sentences.parent}")
    except InputError as error:
        _warn_once(f"Leaving the training of `{training.name}` to other workers: {error}")
        return False
    return True


def _check_model(home: Home, model: Model) -> None:
    if model.kind is ModelKind.FOLDER and not (folder := folder_of(home, model)).is_dir():
        raise InputError(f"the model `{model.name}` is not in {folder}")
    if model.kind is ModelKind.PLUGIN:
        for name in set(model.location.split(",")).difference(installed_plugins()):
            raise InputError(f"the plug-in `{name}` is not installed here")
    if model.kind is ModelKind.LIBRARY:
        check_available(model.location)
    read_key(home, model)


@cache
def _warn_once(message: str) -> None:
    logger.warning(message)
