"""Named entities."""

from parser_backend.layers.entities.layer import NamedEntities

LAYER = NamedEntities()
