"""`gridsolar stats`."""

__all__: list[str] = []
