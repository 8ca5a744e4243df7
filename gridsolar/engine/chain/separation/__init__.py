"""From global radiation to beam and diffuse, at any step."""

__all__: list[str] = []
