"""Synthetic days and hours."""

__all__: list[str] = []
