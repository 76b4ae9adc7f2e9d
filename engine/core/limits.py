"""Stated limits. Input past one is refused before any work is done."""

MAX_ROWS = 200_000
MAX_NAMES = 2_000_000
MAX_SECTORS = 500
MAX_TRANCHES = 100
MAX_HORIZON = 30
MAX_PATHS = 2**24
MAX_NOTIONAL = 1e18
MAX_TEXT_LENGTH = 300
MAX_FILE_BYTES = 50 * 2**20
