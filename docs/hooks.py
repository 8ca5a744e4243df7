"""The site offers the recipes that its pages link to, which lie beside docs/."""

from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

RECIPES = Path(__file__).parents[1] / "recipes"


def on_files(files: Any, config: Any) -> None:
    recipes = sorted(path for path in RECIPES.iterdir() if path.is_file())
    for path in recipes:
        fenced = f"# {path.name}\n\n```{path.suffix[1:]}\n{path.read_text('utf-8')}```\n"
        files.append(File.generated(config, f"recipes/{path.name}.md", content=fenced))
    listing = "".join(f"- [{path.name}]({path.name}.md): {_purpose(path)}\n" for path in recipes)
    files.append(File.generated(config, "recipes/index.md", content=f"# Recipes\n\n{listing}"))


def on_page_markdown(markdown: str, **details: Any) -> str:
    for path in RECIPES.iterdir():
        markdown = markdown.replace(f"../recipes/{path.name})", f"recipes/{path.name}.md)")
    return markdown.replace("../recipes)", "recipes/index.md)")


def _purpose(path: Path) -> str:
    """The first sentence of its opening comment."""
    comment = " ".join(line[2:] for line in path.read_text("utf-8").splitlines() if line.startswith("# "))
    return comment.partition(". ")[0].partition(":")[0].rstrip(".")
