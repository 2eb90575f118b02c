"""The application: stores, shows and edits what `parser_backend` analyses."""
