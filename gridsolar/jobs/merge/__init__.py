"""`gridsolar merge`."""

__all__: list[str] = []
