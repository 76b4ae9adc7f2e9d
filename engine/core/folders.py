"""Where TrancheLab keeps its files."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """Results and compiled kernels. Deleting it costs only time."""
    return Path(os.environ.get("TRANCHELAB_CACHE_DIR") or platformdirs.user_cache_dir("tranchelab", appauthor=False))


def data_folder() -> Path:
    """Users' deals."""
    return Path(os.environ.get("TRANCHELAB_DATA_DIR") or platformdirs.user_data_dir("tranchelab", appauthor=False))


def make_private(folder: Path) -> Path:
    """Create `folder` so that only its owner can open it."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
