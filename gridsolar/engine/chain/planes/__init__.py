"""Fixed planes, trackers and the sky that they see."""

__all__: list[str] = []
