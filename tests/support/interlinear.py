"""One story, in a made-up language, as each of the field's programs saves it."""

from pathlib import Path

_SAMPLES = Path(__file__).parent / "samples"
HERONS = {
    name: (_SAMPLES / f"herons.{extension}").read_text(encoding="utf-8")
    for name, extension in (("toolbox", "txt"), ("flex", "flextext"), ("elan", "eaf"))
}
