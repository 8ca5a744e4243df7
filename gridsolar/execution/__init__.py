"""The one way that anything is computed and stored."""

__all__: list[str] = []
