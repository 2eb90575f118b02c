"""Rough translation into English, through which the English heads parse another language."""
