"""Where the styles and scripts are, which the page and the report share."""

from pathlib import Path

import plotly


def assets_folder() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    packaged = Path(__file__).parent / "assets"
    return packaged if packaged.is_dir() else Path(__file__).parent.parent / "assets"


def plotly_script() -> Path:
    """The copy of plotly.js that the plotly package ships, so that the page needs no network."""
    return Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
