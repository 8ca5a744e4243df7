"""PV yield, and the temperature and wind that it needs."""

__all__: list[str] = []
