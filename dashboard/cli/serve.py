"""Serve the dashboard."""

from argparse import ArgumentParser, Namespace

from engine.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", default=8050, type=int, help="0 picks a free one (default: %(default)s)")


def execute(arguments: Namespace) -> None:
    import waitress

    from dashboard.app import create_server

    try:
        server = waitress.create_server(create_server(), host=arguments.host, port=arguments.port, threads=32)
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"Can't listen on {arguments.host}:{arguments.port}: {error}.") from None
    port = getattr(server, "effective_port", arguments.port)
    print(f"TrancheLab is at http://{arguments.host}:{port}/ (Ctrl+C stops it)", flush=True)
    server.run()
