"""Correcting a grid to a network of stations."""

__all__: list[str] = []
