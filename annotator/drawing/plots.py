from annotator.plots import Axis, Lines, Series, Tick

__all__ = ["Axis", "Lines", "Series", "Tick"]
