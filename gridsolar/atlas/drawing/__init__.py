"""Pictures for print."""

__all__: list[str] = []
