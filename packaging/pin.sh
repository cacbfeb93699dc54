#!/bin/sh
# Pins what pyproject.toml asks for, on every platform; with --upgrade, at the newest versions. Needs uv.
set -eu
cd "$(dirname "$0")/.."
pin() {
  name=$1
  shift
  uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate \
    --constraints packaging/constraints.txt --output-file "packaging/$name.txt" "$@"
}
pin requirements-dev "$@" --extra dev --extra cluster
# Starting from a copy keeps the versions the same in all three files.
cp packaging/requirements-dev.txt packaging/requirements.txt
cp packaging/requirements-dev.txt packaging/requirements-frozen.txt
pin requirements
pin requirements-frozen --extra frozen

# Each platform in docs/installing.md must find a wheel for every pin.
check() {
  platform=$1
  shift
  for python in "$@"; do
    for name in requirements requirements-dev requirements-frozen; do
      MACOSX_DEPLOYMENT_TARGET=14.0 uv pip compile "packaging/$name.txt" --quiet --only-binary :all: \
        --python-platform "$platform" --python-version "$python" >/dev/null ||
        { echo "$name.txt cannot be installed on $platform with Python $python." >&2; failed=1; }
    done
  done
}
failed=0
check x86_64-manylinux_2_34 3.11 3.12 3.13 3.14
check aarch64-manylinux_2_31 3.11 3.12 3.13
check aarch64-manylinux_2_39 3.14
check aarch64-apple-darwin 3.11 3.12 3.13 3.14
check x86_64-apple-darwin 3.11 3.12 3.13
check x86_64-pc-windows-msvc 3.11 3.12 3.13 3.14
check aarch64-pc-windows-msvc 3.12 3.13 3.14
exit $failed
