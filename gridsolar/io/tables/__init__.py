"""Station tables, as people and networks write them."""

__all__: list[str] = []
