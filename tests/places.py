from pathlib import Path

ROOT = Path(__file__).parents[1]
RECIPES = ROOT / "recipes"
