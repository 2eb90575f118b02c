"""Tables, transactions, revisions and their status."""

# Each of these adds its tables to the metadata.
from annotator.store import (
    accounts,
    batches,
    conventions,
    courses,
    documents,
    folders,
    language_models,
    models,
    releases,
    status_cache,
    tables,
    translations,
    undo_records,
)

__all__ = [
    "accounts",
    "batches",
    "conventions",
    "courses",
    "documents",
    "folders",
    "language_models",
    "models",
    "releases",
    "status_cache",
    "tables",
    "translations",
    "undo_records",
]
