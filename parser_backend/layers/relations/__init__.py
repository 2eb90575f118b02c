"""The layer of an own scheme of relations: labelled spans, and labelled arcs between them."""
