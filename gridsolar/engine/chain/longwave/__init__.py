"""Longwave radiation."""

__all__: list[str] = []
