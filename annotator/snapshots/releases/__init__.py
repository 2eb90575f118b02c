"""Named versions of a corpus that never change: making, keeping and comparing them."""
