"""What the site has beyond mkdocs.yml: the measured pages, and the recipes, which lie beside docs/."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

DOCS = Path(__file__).parent
RECIPES = DOCS.parent / "recipes"


def on_files(files: Any, config: Any) -> None:
    recipes = _recipes()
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


def on_config(config: Any) -> None:
    """The measured pages are those that accuracy.md and speed.md link to, in that order."""
    for topic in ("accuracy", "speed"):
        listed = re.findall(rf"^- \[.*\]\(({topic}/.*)\)", (DOCS / f"{topic}.md").read_text("utf-8"), re.MULTILINE)
        config.nav.append({topic.title(): [f"{topic}.md", *listed]})
    recipes = [{path.name: f"recipes/{path.name}.md"} for path in _recipes()]
    config.nav.append({"Recipes": ["recipes/index.md", *recipes]})


def _recipes() -> list[Path]:
    return sorted(path for path in RECIPES.iterdir() if path.is_file())
