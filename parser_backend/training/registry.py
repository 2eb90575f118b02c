"""The layers that train heads of their own on the finished encoder, and the parser's teachers.

Each layer has a section of its name in the recipe, and a module with a function `train(job)`, which
`training.semantic` explains. Modules are only named here, since they are slow to import.
"""

from parser_backend.model.manifest import NETWORKS

LAYER_TRAINERS = {
    "amr": "parser_backend.training.amr.run",
    "frames": "parser_backend.training.frames.run",
}

LAYER_ADAPTERS = {
    "amr": "parser_backend.training.amr.adapting",
    "frames": "parser_backend.training.frames.adapting",
}
"""Their modules with `adapt(study, progress)`, which fine-tunes those heads on a project's data."""

TEACHERS = {
    "streusle": "parser_backend.training.teachers.streusle:StreusleTeacher",
    "entities": "parser_backend.training.teachers.entities:EntityTeacher",
    "enhanced": "parser_backend.training.teachers.enhanced:EnhancedTeacher",
    "trees": "parser_backend.training.teachers.trees:TreeTeacher",
    "sdp": "parser_backend.training.teachers.sdp:SdpTeacher",
}
"""The classes that `training.teachers` explains, by the names that a recipe chooses them by."""

PARTS = (*NETWORKS, *LAYER_TRAINERS)
"""The folders of a whole model, in the order in which they are trained."""
