"""`gridsolar run`."""

__all__: list[str] = []
