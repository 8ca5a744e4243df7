"""`gridsolar models`."""

import json

import click

__all__ = ["command"]


@click.command("models")
@click.argument("family", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@click.option("--markdown", is_flag=True, help="Print the model reference, with each model's description.")
@click.option("--variables", is_flag=True, help="List what `run --variables` can write instead.")
def command(family: str | None, as_json: bool, markdown: bool, variables: bool) -> None:
    """List the models, with their time step, source and range.

    FAMILY, such as separation, lists only its own.
    """
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from gridsolar.engine import catalogue

    if markdown:
        click.echo(catalogue.reference(family), nl=False)
        return
    rows = catalogue.variables() if variables else catalogue.models(family)
    if as_json:
        click.echo(json.dumps(rows, indent=2, ensure_ascii=False))
        return
    table = Table(*rows[0], box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for row in rows:
        table.add_row(*map(Text, row.values()))
    console = Console()
    console.width = console.width if console.is_terminal else 240
    console.print(table)
