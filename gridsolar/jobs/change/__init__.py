"""`gridsolar change`."""

__all__: list[str] = []
