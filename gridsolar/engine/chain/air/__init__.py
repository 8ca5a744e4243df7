"""The atmosphere, the clear sky and the ground beneath them."""

__all__: list[str] = []
