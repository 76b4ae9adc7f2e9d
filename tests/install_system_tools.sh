#!/bin/sh
# The tests need Chromium and redis-server. The argument is the virtual environment's bin folder.
set -eu

has_chromium() { command -v chromium-headless-shell >/dev/null || command -v chromium >/dev/null; }

missing=""
has_chromium || missing="chromium-headless-shell"
command -v redis-server >/dev/null || missing="$missing redis-server"
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ] && grep -qx 'ID=debian' /etc/os-release 2>/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing fonts-inter >/dev/null
    exit 0
fi

has_chromium || "$1/playwright" install chromium
command -v redis-server >/dev/null || echo "The worker tests need redis-server: install it with your package manager." >&2
