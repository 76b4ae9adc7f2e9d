"""Where the styles and scripts are, which the page and the report share."""

import re
from functools import cache
from pathlib import Path

import plotly


def assets_folder() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    packaged = Path(__file__).parent / "assets"
    return packaged if packaged.is_dir() else Path(__file__).parent.parent / "assets"


@cache
def light_colour(name: str) -> str:
    """The light theme's `--name` in the style sheet, for notebooks and workbooks, which can't read styles."""
    return str(re.findall(rf"--{name}: (#\w+);", (assets_folder() / "view.css").read_text("utf-8"))[0])


def plotly_script() -> Path:
    """The copy of plotly.js that the plotly package ships, so that the page needs no network."""
    return Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
