"""Models' predictions beside the final annotations: scores, confusions and disputes."""
