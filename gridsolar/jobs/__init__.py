"""A folder for each command: its `settings`, which are quick to import, and its `work`."""

__all__: list[str] = []
