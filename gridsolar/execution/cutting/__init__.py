"""A computation cut into blocks and pieces, and those as a lazy dask graph."""

__all__: list[str] = []
