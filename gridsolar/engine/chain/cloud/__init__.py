"""Sunshine and cloud, and radiation from them."""

__all__: list[str] = []
