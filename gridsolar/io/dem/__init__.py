"""Elevation models, and the input brought onto them."""

__all__: list[str] = []
