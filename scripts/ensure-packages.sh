#!/bin/sh
# Installs what is missing of the named tools through the system's package manager. It says so
# first, and prints the command instead where it cannot run it.
#
#   scripts/ensure-packages.sh build chromium
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

has_libclang() {
    for folder in "${LIBCLANG_PATH:-/nonexistent}" /usr/lib /usr/lib64 /usr/lib/*-linux-gnu /usr/lib/llvm*/lib \
        /usr/local/lib /Library/Developer/CommandLineTools/usr/lib /opt/homebrew/opt/llvm/lib \
        /Applications/Xcode.app/Contents/Developer/Toolchains/XcodeDefault.xctoolchain/usr/lib; do
        for library in "$folder"/libclang.so* "$folder"/libclang-[0-9]*.so* "$folder"/libclang.dylib; do
            [ -e "$library" ] && return 0
        done
    done
    return 1
}

is_present() {
    case $1 in
    libclang) has_libclang ;;
    venv) python3 -c 'import ensurepip, venv' 2>/dev/null ;;
    chinese-font) [ "$(uname)" = Darwin ] || fc-list :lang=zh 2>/dev/null | grep -q . ;;
    chromium) has chromium || has chromium-browser || has google-chrome ;;
    *) has "$1" ;;
    esac
}

manager=
for candidate in apt-get dnf zypper pacman apk brew; do
    if has "$candidate"; then
        manager=$candidate
        break
    fi
done

package_of() {
    case $manager:$1 in
    apt-get:c++ | apk:c++) echo g++ ;;
    dnf:c++ | zypper:c++) echo gcc-c++ ;;
    *:c++) echo gcc ;;
    apt-get:libclang) echo libclang-dev ;;
    dnf:libclang | zypper:libclang) echo clang-devel ;;
    apk:libclang) echo clang-dev ;;
    brew:libclang) echo llvm ;;
    *:libclang) echo clang ;;
    apt-get:venv) echo python3-venv ;;
    pacman:venv | pacman:python3) echo python ;;
    *:venv) echo python3 ;;
    apt-get:chinese-font) echo fontconfig fonts-droid-fallback ;;
    dnf:chinese-font) echo fontconfig google-droid-sans-fonts ;;
    zypper:chinese-font) echo fontconfig google-droid-fonts ;;
    pacman:chinese-font) echo fontconfig wqy-microhei ;;
    apk:chinese-font) echo fontconfig font-noto-cjk ;;
    brew:node | brew:npm) echo node ;;
    *:node) echo nodejs ;;
    *) echo "$1" ;;
    esac
}

# HiGHS is compiled from source, and its bindings are generated.
tools=$(echo " $* " | sed 's/ build / cmake c++ libclang curl /')
packages=
for tool in $tools; do
    is_present "$tool" || packages="$packages $(package_of "$tool")"
done

if ! has cargo; then
    echo "Rust is missing. Install it with rustup (https://rustup.rs), then run this again." >&2
    exit 1
fi
[ -n "$packages" ] || exit 0

case $manager in
apt-get) install="apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y$packages" ;;
dnf) install="dnf install -y$packages" ;;
zypper) install="zypper --non-interactive install$packages" ;;
pacman) install="pacman -S --needed --noconfirm$packages" ;;
apk) install="apk add$packages" ;;
brew) install="brew install$packages" ;;
*)
    echo "No known package manager here. Install these, then run this again:$packages" >&2
    exit 1
    ;;
esac

if [ "$(id -u)" != 0 ] && [ "$manager" != brew ]; then
    install="sudo sh -c '$install'"
    # Without a terminal, sudo could not ask for a password.
    if ! has sudo || { [ ! -t 0 ] && ! sudo -n true 2>/dev/null; }; then
        printf 'Missing:%s. Run this as an administrator, then try again:\n\n    %s\n\n' "$packages" "$install" >&2
        exit 1
    fi
fi
printf 'Missing:%s. Installing with:\n\n    %s\n\n' "$packages" "$install" >&2
sh -c "$install" || {
    printf 'That failed. Run it yourself, then try again:\n\n    %s\n\n' "$install" >&2
    exit 1
}
