"""The page of products, from their descriptions in gridsolar/io/meaning/products.py."""

from gridsolar.io.meaning.products import PRODUCTS, Product

_SHOWN = ("ghi", "kt", "bhi", "dhi", "dni", "sunshine", "cloud_cover")


def _row(product: Product) -> str:
    names = ", ".join(f"`{product.names[each].split()[0]}`" for each in _SHOWN if each in product.names)
    recipes = ", ".join(f"[{name}](../recipes/{name}.toml)" for name in product.recipes.split())
    return f"| {' | '.join((product.name, names, product.values, product.also, product.tested, recipes))} |\n"


def page() -> str:
    return f"""# Products

This is what gridsolar expects of each provider's grids where a file is silent and its values agree. See
[Inputs](inputs.md) for all other grids, and [Tables and maps](tables.md) for stations, GeoTIFF and NSRDB.

| Product | Main variables | A value is | Also handled | Tested on | Recipes |
| --- | --- | --- | --- | --- | --- |
{"".join(map(_row, PRODUCTS))}
A borrowed name makes no product: `ssrd` is ERA5's only in a file that names ECMWF or ERA5, or that names no one and
spells its units as ECMWF does.

To add a product, describe it in `gridsolar/io/meaning/products.py`. `make docs` then writes this page.
"""
