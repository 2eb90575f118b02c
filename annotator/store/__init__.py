"""Tables, transactions, and the one function that writes annotations."""

# Each of these adds its tables to the metadata.
from annotator.store import (
    accounts,
    batches,
    courses,
    doubt,
    imports,
    releases,
    rewrites,
    schemes,
    tables,
    tallies,
    token_changes,
    trainings,
)

__all__ = [
    "accounts",
    "batches",
    "courses",
    "doubt",
    "imports",
    "releases",
    "rewrites",
    "schemes",
    "tables",
    "tallies",
    "token_changes",
    "trainings",
]
