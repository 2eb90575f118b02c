"""What the layers of labelled spans share: `mwe`, `supersenses`, `entities` and own schemes."""
