#!/bin/sh
# Pins the newest versions that pyproject.toml allows, for every platform. Needs uv.
set -eu
cd "$(dirname "$0")/.."
pin() {
  name=$1
  shift
  uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate \
    --constraints packaging/constraints.txt --output-file "packaging/$name.txt" "$@"
}
pin requirements-dev --upgrade --extra dev --extra cluster
# Starting from a copy keeps the versions the same in all three files.
cp packaging/requirements-dev.txt packaging/requirements.txt
cp packaging/requirements-dev.txt packaging/requirements-frozen.txt
pin requirements
pin requirements-frozen --extra frozen
