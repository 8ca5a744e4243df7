"""Outputs: the guard, the scratch folder and the formats."""

__all__: list[str] = []
