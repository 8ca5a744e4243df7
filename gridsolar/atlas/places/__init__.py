"""Regions and points, and their tables."""

__all__: list[str] = []
