"""Take long jobs from the Redis at TRANCHELAB_REDIS_URL."""

from argparse import ArgumentParser, Namespace

from engine.core.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", default=2, type=int, help="how many to run at a time (default: %(default)s)")


def execute(arguments: Namespace) -> int:
    from dashboard.jobs.team import configured_broker

    if not 1 <= arguments.jobs <= 64:
        raise InputError(f"--jobs must be 1 to 64, not {arguments.jobs}.")
    if (broker := configured_broker()) is None:
        raise InputError("A worker needs TRANCHELAB_REDIS_URL, such as redis://127.0.0.1:6379/0.")

    from dashboard.jobs.worker import run_worker

    return run_worker(broker, arguments.jobs)
