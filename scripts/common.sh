# shellcheck shell=bash
# Sourced by every script: moves to the checkout's root, and finds or installs what a step needs.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 PYTHONDONTWRITEBYTECODE=1
# Debian's Python packages belong to this interpreter, which need not be the first on PATH.
export PYTHON=${PYTHON:-/usr/bin/python3}

fail() {
    echo "build.sh: $1" >&2
    exit "${2:-1}"
}

apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    if ((EUID != 0)); then
        command -v sudo >/dev/null || return 1
        # Without a terminal, nobody can type a password.
        if [[ -t 0 ]]; then apt=(sudo "${apt[@]}"); else apt=(sudo -n "${apt[@]}"); fi
    fi
    echo "Installing $*"
    "${apt[@]}" update || echo "Going on with the package lists that are here." >&2
    "${apt[@]}" install --yes --no-install-recommends "$@" >/dev/null
}

require_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This step needs your system's equivalents of these Debian packages: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        [[ $(dpkg-query --show --showformat '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} == 0)) || apt_install "${missing[@]}" ||
        fail "packages are missing. Install them with: sudo apt-get install ${missing[*]}" 3
}

require_c_compiler() {
    cc -x c -include stdio.h -fsyntax-only /dev/null 2>/dev/null || require_packages gcc libc6-dev binutils
}

require_dotnet() {
    [[ $(dotnet --list-sdks 2>/dev/null) =~ (^|$'\n')10\. ]] && return
    apt-cache show dotnet-sdk-10.0 >/dev/null 2>&1 && apt_install dotnet-sdk-10.0 && return
    fail "the .NET 10 SDK is missing. Install it from https://dotnet.microsoft.com/download and put dotnet on PATH." 3
}

require_kernel_compiler() {
    command -v cmake >/dev/null && command -v make >/dev/null &&
        compgen -c | grep -E '^(nvcc|clang(-(1[6-9]|2[01]))?)$' >/dev/null && return
    require_packages cmake make "$(apt-cache show clang-19 >/dev/null 2>&1 && echo clang-19 || echo clang)"
}

# A card's owner gets the kernels. Without the packages the build goes on, for the CPU alone.
offer_kernel_compiler() {
    [[ ${KernelCompiler:-} != none ]] || return 0
    [[ -e /proc/driver/nvidia/version || $(PATH=$PATH:/sbin ldconfig -p 2>/dev/null) == *libcuda.so.1* ]] || return 0
    (require_kernel_compiler) || echo "Going on without CUDA kernels." >&2
}

# MSBuild takes seconds to find that nothing changed. A digest of the inputs takes milliseconds.
source_digest() {
    {
        echo "${SpadFastCuda:-} ${KernelCompiler:-} $(dotnet --list-sdks) $(compgen -c cmake) $(compgen -c nvcc) $(compgen -c clang | sort)"
        grep -m 1 -s -E '^(flags|Features)' /proc/cpuinfo || true
        find CMakeLists.txt Directory.* global.json scripts src native -type f -print0 2>/dev/null | sort -z | xargs -0 sha256sum || true
    } | sha256sum
}

# build_if_changed PRODUCT COMMAND...: runs the command, unless PRODUCT was built from today's sources.
build_if_changed() {
    local product=$1 stamp=artifacts/stamps/${1##*/} digest
    shift
    require_dotnet
    offer_kernel_compiler
    digest=$(source_digest)
    [[ -e $product && -e $stamp && $(<"$stamp") == "$digest" ]] && return
    rm -f "$stamp"
    "$@"
    mkdir -p artifacts/stamps
    echo "$digest" >"$stamp"
}

# dotnet build prints a summary at any verbosity, and dotnet msbuild prints only warnings and errors.
quiet_build() { dotnet msbuild -restore -maxCpuCount -verbosity:quiet "$@"; }

# link_libtorch FOLDER. The CUDA build brings its own copy.
link_libtorch() { [[ ${SpadFastCuda:-} == true ]] || src/Hvsr/link-libtorch.sh "$1"; }

# The vector width of this processor, by the rule of src/Native/vector_bits.h.
processor_bits() {
    local bits=128
    has_features avx2 fma bmi1 bmi2 && bits=256 && has_features avx512f avx512bw avx512cd avx512dq avx512vl && bits=512
    echo $bits
}

has_features() {
    local feature
    for feature in "$@"; do grep -q -w "$feature" /proc/cpuinfo || return 1; done
}

compile_c() { cc -std=c11 -O2 -Wall -Wextra -Werror "$@" -ldl; }

# engine_build BITS FOLDER: puts the engine and the command, compiled ahead of time for that vector width, in the folder.
engine_build() {
    local built=artifacts/native/libspadfast-$1.so
    build_if_changed "$built" compile_engine "$1"
    cp --remove-destination "$built" "$2"
}

compile_engine() {
    echo "Compiling for $1-bit vectors"
    dotnet publish src/Native --use-current-runtime --verbosity quiet --output artifacts/native/published -p:VectorBits="$1"
    mv artifacts/native/published/SpadFast.Native.so "artifacts/native/libspadfast-$1.so"
}
