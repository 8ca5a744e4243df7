"""What a result holds: its layers and their periods."""

__all__: list[str] = []
