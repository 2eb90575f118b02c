"""Parsers that are not ours: plug-ins and HTTP endpoints. docs/models.md says what they answer."""
