"""What stored values mean: products, names, units and clocks."""

__all__: list[str] = []
