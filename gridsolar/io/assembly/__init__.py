"""From the series that were found to the canonical dataset."""

__all__: list[str] = []
