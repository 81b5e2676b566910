#!/bin/sh
# Installs each named program that is missing, with the system's package manager.
# `cc` stands for a C compiler with the C library's headers, `coq:Name` for a library of Coq, and `ocaml:name` for one
# of OCaml. Only an installation needs root or sudo.
set -eu

fail() {
    echo "error: $1" >&2
    exit 1
}

present() {
    case $1 in
        coq:*) present coqc && [ -d "$(coqc -where)/user-contrib/${1#coq:}" ]; return ;;
        ocaml:*) present ocamlfind && ocamlfind query "${1#ocaml:}" >/dev/null 2>&1; return ;;
    esac
    command -v "$1" >/dev/null || return 1
    [ "$1" != cc ] || echo '#include <stdio.h>' | cc -E - >/dev/null 2>&1
}

packages_for() {
    case "$manager:$1" in
        apt-get:cc) echo gcc libc6-dev ;;
        dnf:cc) echo gcc glibc-devel ;;
        *:cc) echo gcc ;;
        apt-get:coqc) echo coq ;;
        apt-get:dune) echo ocaml-dune ;;
        apt-get:ocamlopt) echo ocaml ;;
        apt-get:coq:*) echo "libcoq-${1#coq:}" | tr '[:upper:]' '[:lower:]' ;;
        apt-get:ocaml:*) echo ocaml-findlib "lib${1#ocaml:}-ocaml-dev" ;;
        *:coq:* | *:ocaml:*) fail "only Debian's package of $1 is known here. Install it with opam, and try again." ;;
        *:cmp | *:diff) echo diffutils ;;
        *) echo "$1" ;;
    esac
}

manager=
for known in apt-get dnf pacman brew; do
    if present "$known"; then
        manager=$known
        break
    fi
done

packages=
for program in "$@"; do
    present "$program" || packages="$packages $(packages_for "$program")"
done
[ -n "$packages" ] || exit 0
[ -n "$manager" ] || fail "no known package manager was found. Install these and try again:$packages"

as_root="env"
if [ "$manager" != brew ] && [ "$(id -u)" != 0 ]; then
    present sudo || fail "there is no sudo. Install these as root, with $manager, and try again:$packages"
    as_root=sudo
fi

echo "Installing with $manager:$packages" >&2
# shellcheck disable=SC2086 # Each word is a package.
case $manager in
    apt-get)
        $as_root apt-get update -qq
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $packages
        ;;
    dnf) $as_root dnf install -y $packages ;;
    pacman) $as_root pacman -S --needed --noconfirm $packages ;;
    brew) brew install $packages ;;
esac

for program in "$@"; do
    present "$program" || fail "$program is still missing or does not work, after installing:$packages"
done
