# shellcheck shell=bash
# Sourced by the other scripts: installs what the machine lacks, and nothing else.

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Each argument is PROGRAM or PROGRAM:PACKAGE, with Debian's name for the package.
need_programs() {
    local entry missing=()
    for entry in "$@"; do
        type -P "${entry%%:*}" > /dev/null || missing+=("${entry##*:}")
    done
    [ ${#missing[@]} = 0 ] || install_packages "${missing[@]}"
}

install_packages() {
    if ! type -P apt-get > /dev/null; then
        echo "Install these with your package manager, then run this again: $*" >&2
        exit 1
    fi
    echo "Installing $*" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

need_rust() {
    export PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
    type -P cargo > /dev/null && return
    need_programs curl
    echo "Installing Rust with rustup" >&2
    curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path --profile minimal >&2
}

need_simulator() {
    need_programs g++ git
    [ -n "${VERILATOR:-}" ] || need_programs verilator
    [ -n "${YOSYS:-}" ] || need_programs yosys
    [ -n "${GHDL:-}" ] || need_programs ghdl
}

# Sets `built` to the folder in which cargo puts what it builds.
find_target_folder() {
    # shellcheck disable=SC2034
    built=$(cargo metadata --no-deps --format-version 1 --manifest-path "$1/Cargo.toml" |
        sed -n 's/.*"target_directory":"\([^"]*\)".*/\1/p')
}
