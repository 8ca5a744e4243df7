"""Where a result's cells lie, and how they are laid out on a map."""

__all__: list[str] = []
