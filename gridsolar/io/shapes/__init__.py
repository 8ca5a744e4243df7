"""Named shapes, and the cells of a grid that they cover."""

__all__: list[str] = []
