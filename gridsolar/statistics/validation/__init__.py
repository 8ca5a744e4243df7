"""Errors of an estimate against a reference."""

__all__: list[str] = []
