"""The tasks and the public datasets, by name. Only their paths are here: they import slowly."""

from parser_backend.model.manifest import PARSER, SEGMENTER

_TASKS = "parser_backend.training.tasks"

TASKS = {
    "gfl": f"{_TASKS}.gfl:GflTask",
    "ud": f"{_TASKS}.ud:UdTask",
    "semdep": f"{_TASKS}.semdep:SemdepTask",
    "trees": f"{_TASKS}.trees:TreeTask",
    "tags": f"{_TASKS}.words:TagTask",
    "supersenses": f"{_TASKS}.words:SupersenseTask",
    "amr": f"{_TASKS}.amr.targets:AmrTask",
    "frames": f"{_TASKS}.frames.targets:FramesTask",
}
"""The `Task` of each layer's heads in the parser. Every other layer is one of spans."""
SPAN_TASK = f"{_TASKS}.words:SpanTask"
LANGUAGE_UD_TASK = f"{_TASKS}.multilingual_ud:LanguageUdTask"
MULTILINGUAL_BUILD = f"{_TASKS}.multilingual:train"

OWN_HEADS = {
    "amr": f"{_TASKS}.amr.run:train",
    "frames": f"{_TASKS}.frames.run:train",
    "coref": f"{_TASKS}.coref.run:train",
}
"""For a layer with a folder of its own, `train(job, progress)`, which says if it learned."""

_DATASETS = "parser_backend.training.datasets"

DATASETS = {
    "english": (f"{_DATASETS}.english:read", None),
    "sdp": (f"{_DATASETS}.english:read_sdp", "semdep"),
    "sembanks": (f"{_DATASETS}.amr.sembanks:read", "amr"),
    "framebanks": (f"{_DATASETS}.framebanks:read", "frames"),
    "chains": (f"{_DATASETS}.coreference:read", "coref"),
    "multilingual": (f"{_DATASETS}.multilingual:read", "ud"),
}
"""`read(data, layers)`, which gives `Dataset`s, and the one layer that they are for, if any."""

PARTS = (PARSER, SEGMENTER, *OWN_HEADS)
"""The folders of a whole model, in the order in which they are trained."""
