"""A project's own schemes: what they define, and their TOML files."""
