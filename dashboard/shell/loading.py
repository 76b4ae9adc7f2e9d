"""The slow half of the imports: the pages, and with them the engine, SciPy and numba.

The page's HTML and scripts need none of it, so a browser can be running those meanwhile.
"""

import threading

_importing = threading.Lock()


def load_pages() -> None:
    """Returns once they are imported. Threads take turns, since two could deadlock in a library's circular imports."""
    with _importing:
        import dashboard.shell.sync  # noqa: F401
        from dashboard.pages import pages

        pages()
