#!/usr/bin/env bash
# Writes the lock files from pyproject.toml, for every platform at once. Needs uv.
set -euo pipefail
cd "$(dirname "$0")/.."
lock() {
    uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
        -c packaging/constraints.txt -o "packaging/$1.lock" "${@:2}" pyproject.toml
    # torch pins its own GPU libraries, and a CPU build of it needs none of their gigabytes.
    sed -i -E '/^(nvidia-|cuda-|triton)/d' "packaging/$1.lock"
}
lock run --extra opensees --extra cluster
lock test --extra test -c packaging/run.lock
lock benchmark --extra benchmark -c packaging/test.lock
lock installer --extra installer -c packaging/run.lock
