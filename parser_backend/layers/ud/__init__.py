"""Universal Dependencies."""

from parser_backend.layers.ud.layer import UniversalDependencies

LAYER = UniversalDependencies()
