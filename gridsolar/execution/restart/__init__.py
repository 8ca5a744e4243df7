"""Finished work that survives a kill, and the run that it belongs to."""

__all__: list[str] = []
