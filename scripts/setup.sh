# shellcheck shell=bash
# Set-up shared by the scripts. Source it from the project's root.

# Installs the system's packages: $1 under apt, $2 under dnf, $3 under pacman. It prints the command first, and
# never asks for a password.
install_system_packages() {
    local sudo="" install packages
    [ "$(id -u)" = 0 ] || sudo="sudo -n "
    if command -v apt-get >/dev/null; then
        install="apt-get install -y -qq" packages=$1
    elif command -v dnf >/dev/null; then
        install="dnf install -y" packages=${2-}
    elif command -v pacman >/dev/null; then
        install="pacman -S --needed --noconfirm" packages=${3-}
    fi
    [ -n "${packages-}" ] || return 1
    local command
    read -r -a command <<<"$sudo$install ${packages//$'\n'/ }"
    echo "About to run: ${command[*]}" >&2
    if [[ $install = apt-get* ]]; then
        $sudo apt-get update -qq || return 1
    fi
    "${command[@]}"
}

has_adapter() {
    [ -n "$("$1" devices 2>/dev/null)" ]
}

# $1 is the wirethin binary.
ensure_adapter() {
    has_adapter "$1" && return
    echo "No GPU adapter was found; installing Mesa's software Vulkan driver." >&2
    install_system_packages "mesa-vulkan-drivers libvulkan1" "mesa-vulkan-drivers vulkan-loader" \
        "vulkan-swrast vulkan-icd-loader" || true
    has_adapter "$1" && return
    cat >&2 <<'MESSAGE'
The GPU tests need an adapter. Install your GPU's driver or a software one, and run this again:
  Debian, Ubuntu   sudo apt-get install mesa-vulkan-drivers libvulkan1
  Fedora           sudo dnf install mesa-vulkan-drivers vulkan-loader
  Arch             sudo pacman -S vulkan-swrast vulkan-icd-loader
MESSAGE
    return 1
}

# Activates the Python environment in the folder $1, and makes it first if there is none.
enter_environment() {
    local python=python3 programs=bin
    if [ "${OS-}" = Windows_NT ]; then
        python=python programs=Scripts
    fi
    if [ ! -x "$1/$programs/pip" ] && ! $python -m venv "$1"; then
        install_system_packages python3-venv python3 python || true
        $python -m venv "$1" || {
            echo "Python 3.11 or later is needed, with its venv module (Debian, Ubuntu: python3-venv)." >&2
            return 1
        }
    fi
    # shellcheck source=/dev/null
    source "$1/$programs/activate"
}

# Activates .venv and builds the Python package into it. $1 is its extra; the rest goes to maturin.
install_package() {
    enter_environment .venv || return 1
    pip install --quiet --disable-pip-version-check maturin
    maturin develop --locked --extras "$@"
}

has_display() {
    QT_QPA_PLATFORM=xcb xvfb-run --auto-servernum python -c '
import sys
from qtpy.QtGui import QFontDatabase, QGuiApplication, QOpenGLContext
application = QGuiApplication([])
sys.exit(not (QOpenGLContext().create() and QFontDatabase.families()))' >/dev/null 2>&1
}

# Xvfb, software OpenGL, a font, and the libraries that Qt's wheels leave to the system.
ensure_display() {
    has_display && return
    echo "Qt cannot draw under Xvfb; installing what it needs." >&2
    install_system_packages \
        "xvfb xauth libgl1 libegl1 libgl1-mesa-dri libglib2.0-0 libdbus-1-3 libfontconfig1 fonts-dejavu-core
         libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0" \
        "xorg-x11-server-Xvfb mesa-dri-drivers mesa-libGL mesa-libEGL dbus-libs fontconfig dejavu-sans-fonts
         libxkbcommon-x11 xcb-util-cursor xcb-util-wm xcb-util-keysyms" \
        "xorg-server-xvfb xorg-xauth mesa dbus fontconfig ttf-dejavu libxkbcommon-x11 xcb-util-cursor
         xcb-util-wm xcb-util-keysyms" || true
    has_display && return
    echo "The viewer's tests need Xvfb, OpenGL and Qt's X11 libraries; scripts/setup.sh lists the packages." >&2
    return 1
}
