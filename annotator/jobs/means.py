"""Whether this host has what a piece of work needs. If not, another worker's may."""

import logging
from functools import cache

from annotator.corpus.predictors import Roster
from annotator.home import Home
from annotator.learning.trainings import material_path
from annotator.store.models import folder_of
from annotator.store.tables import Model, ModelKind
from annotator.store.trainings import Training
from parser_backend.outside.plugins import installed_plugins
from parser_backend.problem import InputError
from parser_backend.training.adapting.plan import check_installed

logger = logging.getLogger(__name__)


def can_parse(home: Home, roster: Roster) -> bool:
    models = (roster.added[name] for name in roster.duties() if name in roster.added)
    try:
        for model in models:
            _check_model(home, model)
    except InputError as error:
        _tell_once(f"Leaving the corpus `{roster.corpus.name}` to other workers: {error}")
        return False
    return True


def can_train(home: Home, training: Training) -> bool:
    try:
        check_installed()
        if not (sentences := material_path(home, training.name)).exists():
            raise InputError(f"its sentences are not in {sentences.parent}")
    except InputError as error:
        _tell_once(f"Leaving the training of `{training.name}` to other workers: {error}")
        return False
    return True


def _check_model(home: Home, model: Model) -> None:
    if model.kind is ModelKind.FOLDER and not (folder := folder_of(home, model)).is_dir():
        raise InputError(f"the model `{model.name}` is not in {folder}")
    if model.kind is ModelKind.PLUGIN:
        for name in set(model.location.split(",")).difference(installed_plugins()):
            raise InputError(f"the plug-in `{name}` is not installed here")


@cache
def _tell_once(message: str) -> None:
    logger.warning(message)
