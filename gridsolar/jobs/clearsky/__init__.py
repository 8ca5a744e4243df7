"""`gridsolar clearsky`."""

__all__: list[str] = []
