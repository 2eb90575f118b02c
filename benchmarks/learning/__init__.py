"""What `annotator train --corpus` gains. Each module is a benchmark, but for `trials`."""
