#!/bin/sh
# Installs each named program that is missing, from the system's package of the same name.
set -eu

for program in "$@"; do
    if command -v "$program" >/dev/null; then
        continue
    fi
    as_root=sudo
    if [ "$(id -u)" = 0 ]; then
        as_root="env"
    fi
    echo "Installing $program" >&2
    if command -v apt-get >/dev/null; then
        $as_root apt-get update -qq
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$program"
    elif command -v dnf >/dev/null; then
        $as_root dnf install -y "$program"
    elif command -v pacman >/dev/null; then
        $as_root pacman -S --noconfirm "$program"
    elif command -v brew >/dev/null; then
        brew install "$program"
    else
        echo "error: $program is missing, and no known package manager was found. Install it and try again." >&2
        exit 1
    fi
done
