"""The server's limits. Those on a deal are in `engine.core.limits`."""

MAX_REQUEST_BYTES = 16 * 2**20
MAX_JOBS_PER_USER = 8
