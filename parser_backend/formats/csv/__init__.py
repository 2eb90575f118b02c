"""A table with a text column: CSV, TSV or xlsx is read, and CSV is written."""

from parser_backend.formats.base import Format
from parser_backend.formats.csv.layout import sniff
from parser_backend.formats.csv.reading import read
from parser_backend.formats.csv.writing import write

FORMAT = Format("csv", "Table (CSV, TSV, xlsx)", ".csv", (), sniff, read, write, own_schemes=True)
