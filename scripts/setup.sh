# shellcheck shell=bash
# What scripts/run, scripts/test and .ci/run share: installing what is missing, and building.
# It is read from the top of the checkout.

build_packages=(
    gcc libc6-dev cmake ninja-build pkg-config
    libuv1-dev libwebsockets-dev libwebsockets-evlib-uv libmbedtls-dev libssl-dev libcjson-dev
    libserialport-dev libmgba-dev libsdl2-dev libsdl2-gfx-dev libpng-dev gcc-avr avr-libc
)
demo_packages=(sdcc)
test_packages=(
    libcmocka-dev clang lld libclang-rt-14-dev libstdc++-12-dev libsimavr-dev libelf-dev
    wasi-libc libclang-rt-dev-wasm32
    chromium xvfb xauth xdotool openssl dpkg-dev file man-db git
    liblua5.3-0 libopentracing-c-wrapper0 libpcre2-8-0
)
lint_packages=(clang-format clang-tidy shellcheck)

say() {
    printf '%s\n' "$*" >&2
}

as_root() {
    if [[ $EUID -eq 0 ]]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        say "That needs root, and there is no sudo. As root, run: $*"
        return 1
    fi
}

apt_update() {
    if [[ -z ${apt_is_updated-} ]]; then
        as_root apt-get update -qq >&2
        apt_is_updated=1
    fi
}

install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian, so nothing is installed for you. The build needs the likes of: $*"
        return
    fi
    local package missing=()
    for package in "$@"; do
        if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} > 0)); then
        say "Installing with apt-get: ${missing[*]}"
        apt_update
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
    fi
}

# Installing these would start their services, so the tests' copies are only unpacked.
unpack_tool() {
    local package=$1 program=$2
    if PATH=$PATH:/usr/sbin:build/tools/usr/bin:build/tools/usr/sbin command -v "$program" >/dev/null ||
        ! command -v apt-get >/dev/null; then
        return
    fi
    say "Unpacking $package into build/tools"
    apt_update
    mkdir -p build/tools
    (cd build/tools && apt-get download -qq "$package" && dpkg-deb -x "$package"_*.deb . &&
        rm "$package"_*.deb)
}

install_for_run() {
    install_packages "${build_packages[@]}"
}

install_for_demo() {
    install_packages "${build_packages[@]}" "${demo_packages[@]}"
}

install_for_tests() {
    local node=()
    # Node from elsewhere is fine, and would clash with Debian's.
    command -v node >/dev/null || node+=(nodejs)
    command -v npm >/dev/null || node+=(npm)
    install_packages "${build_packages[@]}" "${demo_packages[@]}" "${test_packages[@]}" "${node[@]}"
    unpack_tool haproxy haproxy
    unpack_tool prometheus promtool
    if [[ ! node_modules/.package-lock.json -nt package-lock.json ]]; then
        say "Installing the tests' npm packages into node_modules"
        npm ci --ignore-scripts --loglevel=error >&2
    fi
}

install_for_lint() {
    install_packages "${lint_packages[@]}"
}

# build PRESET [CMAKE_OPTION]...
build() {
    say "Building in build/$1"
    cmake --preset "$@" --log-level=WARNING >/dev/null
    cmake --build --preset "$1" >&2
}
