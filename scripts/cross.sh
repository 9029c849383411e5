# shellcheck shell=bash
# Building for other platforms on x86-64 Linux, and running the result. Source it after setup.sh, with $scratch set to
# a folder that lasts. What is missing is installed under Debian's names.
: "${scratch:?}"

WINDOWS=x86_64-pc-windows-gnu
QEMU=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine

# Installs the packages $2 unless the program $1 is there.
ensure_program() {
    command -v "$1" >/dev/null || install_system_packages "$2" || {
        echo "$1 is needed; on Debian it comes with: $2" >&2
        return 1
    }
}

# Runs the cargo command $2 for the target $1. Where rustup cannot add the target, Debian's Rust builds the standard
# library from its source.
cargo_for() {
    local target=$1 action=$2
    shift 2
    if [ -d "$(rustc --print target-libdir --target "$target")" ] || rustup target add "$target"; then
        cargo "$action" --locked --target "$target" "$@"
        return
    fi
    echo "rustup cannot add $target; building its standard library." >&2
    local library=/usr/lib/rustlib/src/rust/library
    if [ ! -d $library ] || [ ! -x /usr/bin/cargo ]; then
        install_system_packages "rustc-web cargo-web rust-web-src"
    fi
    (
        export RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1
        if [ "$target" = $WINDOWS ]; then
            # The linker wants two start-up objects, which cargo does not build.
            for name in rsbegin rsend; do
                $RUSTC --target $WINDOWS --emit=obj -o "$scratch/$name.o" $library/rtstartup/$name.rs
            done
            export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUSTFLAGS="-L native=$scratch"
        fi
        /usr/bin/cargo "$action" -Zbuild-std --locked --target "$target" "$@"
    )
}

# Type-checks the library, the command, the tests and the Python binding for the target $1.
type_check() {
    # Nothing is linked, so the codecs in C and C++ need not be compiled, and no SDK is needed.
    local library skipped=()
    for library in blosc cplusplus lz4 snappy z zstd; do
        skipped+=(--config "target.$1.$library.rustc-link-lib=[]")
    done
    PYO3_NO_PYTHON=1 cargo_for "$1" check "${skipped[@]}" -p wirethin -p wirethin-python --all-features --all-targets
}

prepare_arm() {
    ensure_program aarch64-linux-gnu-g++ g++-aarch64-linux-gnu
    ensure_program "${QEMU[0]}" qemu-user
}

prepare_windows() {
    ensure_program x86_64-w64-mingw32-g++ g++-mingw-w64-x86-64-win32
    ensure_program wine "wine wine64"
    # Rust's standard library takes its random numbers from a DLL that wine 8 lacks.
    x86_64-w64-mingw32-gcc -shared -o "$scratch/bcryptprimitives.dll" -x c - -ladvapi32 <<'SOURCE'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) { return RtlGenRandom(bytes, count); }
SOURCE
    local runtime
    runtime=$(dirname "$(x86_64-w64-mingw32-g++ -print-file-name=libstdc++-6.dll)")
    export WINEPATH="$scratch;$runtime" WINEPREFIX="$scratch/wine" WINEDEBUG=-all
    # Without this, a new prefix offers to download .NET and a browser engine.
    export WINEDLLOVERRIDES="mscoree,mshtml="
}
