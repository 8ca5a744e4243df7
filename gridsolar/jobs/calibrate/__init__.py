"""`gridsolar calibrate`."""

__all__: list[str] = []
