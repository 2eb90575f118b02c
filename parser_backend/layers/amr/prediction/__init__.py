"""An AMR from the model's scores."""

from parser_backend.layers.amr.prediction.counts import Inventory, inventory

__all__ = ["Inventory", "inventory"]
