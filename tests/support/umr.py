from pathlib import Path

FLOOD = (Path(__file__).parent / "samples" / "flood.umr").read_text(encoding="utf-8")
