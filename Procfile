web: gunicorn 'dashboard.app:create_server()' --bind 127.0.0.1:${PORT:-8050} --workers 2 --threads 16
