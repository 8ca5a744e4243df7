"""Paths and formats: from what a user names to variables as they are stored."""

__all__: list[str] = []
