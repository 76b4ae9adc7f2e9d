web: gunicorn --config python:dashboard.server.gunicorn_config 'dashboard.app:create_server()'
worker: python -m dashboard.cli worker
