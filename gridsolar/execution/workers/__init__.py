"""Threads, processes and clusters, and the tasks that they are handed."""

__all__: list[str] = []
