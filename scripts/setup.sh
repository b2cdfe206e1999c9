# shellcheck shell=bash
# What scripts/run, scripts/test and .ci/run share: installing what is missing, and building.
# It is read from the top of the checkout. The packages have the same names in Debian 12 and 13.

build_packages=(
    gcc libc6-dev cmake ninja-build pkg-config
    libuv1-dev libwebsockets-dev libwebsockets-evlib-uv libmbedtls-dev libssl-dev libcjson-dev
    libserialport-dev libmgba-dev libsdl2-dev libsdl2-gfx-dev libpng-dev gcc-avr avr-libc
    zlib1g-dev libzip-dev
)
# The player in the browser, and its demo.
build_packages+=(gzip clang lld wasi-libc libclang-rt-dev-wasm32 sdcc)
test_packages=(
    libcmocka-dev libclang-rt-dev libsimavr-dev libelf-dev
    chromium firefox-esr xvfb xauth xdotool openssl dpkg-dev file man-db git libnss-wrapper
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

has_apt() {
    command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

install_with_apt() {
    local package missing=() offered=() unknown=()
    for package in "$@"; do
        if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]} > 0)) || return 0
    apt_update
    # On a system derived from Debian, one unknown name would keep apt-get from installing any.
    for package in "${missing[@]}"; do
        if [[ $(LC_ALL=C apt-cache policy "$package") == *"Candidate: "[0-9]* ]]; then
            offered+=("$package")
        else
            unknown+=("$package")
        fi
    done
    if ((${#unknown[@]} > 0)); then
        say "Missing, and not offered by this system under Debian's names: ${unknown[*]}"
    fi
    if ((${#offered[@]} > 0)); then
        say "Installing with apt-get: ${offered[*]}"
        as_root env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${offered[@]}" >&2
    fi
}

has_header() {
    cc -E -include "$1" -x c /dev/null &>/dev/null
}

# Whether a system without apt has what this Debian package holds.
has_equivalent() {
    local module=${1%-dev}
    case $1 in
    gcc) command -v cc ;;
    ninja-build) command -v ninja ;;
    nodejs) command -v node ;;
    firefox-esr) command -v firefox-esr || command -v firefox ;;
    lld) command -v ld.lld ;;
    gcc-avr) command -v avr-gcc ;;
    xvfb) command -v Xvfb ;;
    man-db) command -v man ;;
    dpkg-dev) command -v dpkg-shlibdeps ;;
    avr-libc) avr-gcc -mmcu=atmega328p -E -include avr/io.h -x c /dev/null ;;
    libclang-rt-dev) [[ -d $(clang -print-runtime-dir) ]] ;;
    libclang-rt-dev-wasm32) [[ -f $(clang --target=wasm32-wasi -print-libgcc-file-name) ]] ;;
    wasi-libc) clang --target=wasm32-wasi -E -include stdio.h -x c /dev/null ;;
    libnss-wrapper) pkg-config nss_wrapper ;;
    libc6-dev) has_header stdio.h ;;
    libmbedtls-dev) has_header mbedtls/ssl.h ;;
    libmgba-dev) has_header mgba/flags.h ;;
    libwebsockets-evlib-uv)
        grep '^#define LWS_WITH_LIBUV' "$(pkg-config --variable=includedir libwebsockets)/lws_config.h"
        ;;
    libuv1-dev) pkg-config libuv ;;
    zlib1g-dev) pkg-config zlib ;;
    libsdl2-gfx-dev) pkg-config SDL2_gfx ;;
    *-dev) pkg-config "$module" || pkg-config "${module#lib}" ;;
    *) command -v "$1" ;;
    esac &>/dev/null
}

# The build goes on: it leaves out the optional parts, and stops by itself at a required one.
name_missing() {
    local package missing=()
    for package in "$@"; do
        has_equivalent "$package" || missing+=("$package")
    done
    if ((${#missing[@]} > 0)); then
        say "This system has no apt, so nothing is installed for you."
        say "Missing, by Debian's names: ${missing[*]}"
    fi
}

install_packages() {
    if has_apt; then
        install_with_apt "$@"
    else
        name_missing "$@"
    fi
}

# Installing these would start their services, so the tests' copies are only unpacked. The
# libraries that they need differ between Debian's releases, and are read from the package.
unpack_tool() {
    local package=$1 program=$2 libraries
    if PATH=$PATH:/usr/sbin:build/tools/usr/bin:build/tools/usr/sbin command -v "$program" >/dev/null; then
        return
    elif ! has_apt; then
        say "Missing, so its tests are skipped: $program"
        return
    fi
    say "Unpacking $package into build/tools"
    apt_update
    mkdir -p build/tools
    (cd build/tools && apt-get download -qq "$package")
    mapfile -t libraries < <(dpkg-deb --field build/tools/"$package"_*.deb Depends | tr , '\n' |
        awk '$1 ~ /^lib/ && $1 !~ /^libjs-/ { print $1 }')
    install_with_apt "${libraries[@]}"
    dpkg-deb --extract build/tools/"$package"_*.deb build/tools
    rm build/tools/"$package"_*.deb
}

install_for_run() {
    install_packages "${build_packages[@]}"
}

install_for_tests() {
    local node=()
    # Node from elsewhere is fine, and would clash with Debian's.
    command -v node >/dev/null || node+=(nodejs)
    command -v npm >/dev/null || node+=(npm)
    install_packages "${build_packages[@]}" "${test_packages[@]}" "${node[@]}"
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
