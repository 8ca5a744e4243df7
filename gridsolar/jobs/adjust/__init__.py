"""`gridsolar adjust`."""

__all__: list[str] = []
