"""`gridsolar synth`."""

__all__: list[str] = []
