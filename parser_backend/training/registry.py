"""The layers that train heads of their own on the finished encoder.

Each has a section of its name in the recipe, and a module with a function `train(job)`, which
`training.semantic` explains. The modules are only named here, since they import torch.
"""

from parser_backend.model.manifest import NETWORKS

LAYER_TRAINERS = {
    "amr": "parser_backend.training.amr.run",
    "frames": "parser_backend.training.frames.run",
}

PARTS = (*NETWORKS, *LAYER_TRAINERS)
"""The folders of a whole model, in the order in which they are trained."""
