"""Slopes and shade."""

__all__: list[str] = []
