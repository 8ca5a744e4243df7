"""Bands and spectra."""

__all__: list[str] = []
