#!/bin/sh
# The tests need Chromium and redis-server. The argument is the virtual environment's bin folder.
set -eu

missing=""
command -v chromium >/dev/null || missing="chromium"
command -v redis-server >/dev/null || missing="$missing redis-server"
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ] && grep -qx 'ID=debian' /etc/os-release 2>/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing fonts-inter >/dev/null
    exit 0
fi

command -v chromium >/dev/null || "$1/playwright" install chromium
command -v redis-server >/dev/null || echo "The worker tests need redis-server: install it with your package manager." >&2
