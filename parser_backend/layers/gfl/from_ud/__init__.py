"""UD trees as FUDG, by rule: training data for edited text, and a second opinion in parsing."""
