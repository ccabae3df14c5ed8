#!/usr/bin/env bash
# Installs sm5 in each way that the manual gives, and uses it from outside the checkout. `./dev package` runs this.
#
# Each build is laid out as build/ is, or as the one before it, so that ccache supplies nearly all of it.
set -euo pipefail

root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work" "$root/build-wheel"' EXIT
examples=$work/examples
cp -r docs/examples "$examples"
cached() { sed -n "s/^$1:[A-Z]*=//p" "$root/build/CMakeCache.txt"; }
nvcc=$(cached CMAKE_CUDA_COMPILER)
cuda=()
if [[ $(cached SM5_CUDA) == ON ]]; then cuda=("-DCMAKE_CUDA_COMPILER=$nvcc" "-DCUDAToolkit_ROOT=${nvcc%/bin/nvcc}"); fi
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_GENERATOR=Ninja

step() { echo "== $* (at $SECONDS s)"; }
quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" && return 1; }; }
run_job() { (cd "$work" && "$1" run --device cpu examples/histogram/histogram.toml); }

# The checkout as it stands, committed or not.
snapshot=$work/snapshot
mkdir "$snapshot"
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -c | tar -x -C "$snapshot"
git -C "$snapshot" init --quiet --initial-branch main
git -C "$snapshot" add --all
git -C "$snapshot" -c user.name=sm5 -c user.email=sm5@localhost commit --quiet --message "The checkout"

consume() {
  local build=$work/$1
  step "CMake, as a $1"
  quietly cmake -S "$snapshot/tests/packaging/consumer" -B "$build" "-DWAY=$1" "-DEXAMPLES=$examples" "${@:2}"
  CCACHE_BASEDIR=$build quietly cmake --build "$build"
  "$build/histogram" "$examples/histogram/histogram.dxbc" | grep '^1 2 0 .* 1 '
}

step "cmake --install, then moved"
quietly cmake --install build --prefix "$work/before"
mv "$work/before" "$work/moved here"
if grep -rlF "$root" "$work/moved here"/lib*/cmake; then exit 1; fi
run_job "$work/moved here/bin/sm5"
if ((${#cuda[@]})); then
  CUDA_HOME=${nvcc%/bin/nvcc} SM5_CACHE_DIR=$work/cache \
    "$work/moved here/bin/sm5" translate --emit ptx "$examples/histogram/histogram.dxbc" | grep -c atom.shared
fi
consume package "-DCMAKE_PREFIX_PATH=$work/moved here" "${cuda[@]}"

step CPack
quietly cpack --config build/CPackConfig.cmake -B "$work/archives"
dpkg-deb --extract "$work"/archives/*.deb "$work/deb"
run_job "$work/deb/usr/bin/sm5"
tar -xf "$work"/archives/*.tar.gz -C "$work/archives" --strip-components 1
run_job "$work/archives/bin/sm5"

mkdir -p "$work/subdirectory/_deps"
cp -r "$snapshot" "$work/subdirectory/_deps/sm5-src"
consume subdirectory "-DSM5_SOURCE=$work/subdirectory/_deps/sm5-src" -DSM5_CUDA=OFF
consume download "-DSM5_SOURCE=$snapshot" -DSM5_CUDA=OFF

options=(--config-settings build-dir=build-wheel)
for option in "${cuda[@]}" "-DCMAKE_CXX_COMPILER=$(cached CMAKE_CXX_COMPILER)" \
  -DSM5_{CUDA="$(cached SM5_CUDA)",WARNINGS_AS_ERRORS="$(cached SM5_WARNINGS_AS_ERRORS)"}; do
  options+=(--config-settings "cmake.define.${option#-D}")
done
python3 -m venv "$work/venv"
pip=("$work/venv/bin/pip" --disable-pip-version-check)
quietly "${pip[@]}" install --upgrade pip

use_python() {
  step "pip install $1"
  quietly "${pip[@]}" install "$@"
  run_job "$work/venv/bin/sm5"
  (cd "$work" && venv/bin/python -c 'import sm5; assert sm5.run_job("examples/histogram/histogram.toml").passed')
  quietly "${pip[@]}" uninstall --yes sm5
}

use_python . "${options[@]}"
quietly "${pip[@]}" wheel --no-deps --wheel-dir "$work/wheel" . "${options[@]}"
use_python "$work"/wheel/*.whl
CCACHE_BASEDIR=$work TMPDIR=$work use_python "git+file://$snapshot" "${options[@]}"
step "all installed"
