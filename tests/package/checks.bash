# What the scripts of this folder share. They work in a temporary folder, away from the sources.
set -euo pipefail
source_folder=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
outside=$source_folder/tests/package/outside
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND" >&2' ERR
set -o errtrace
cd "$work"

# expect WHAT EXPECTED FOUND
expect() {
    if [[ $2 != "$3" ]]; then
        echo "FAILED: $1: expected '$2', found '$3'" >&2
        exit 1
    fi
    echo "ok: $1"
}

# check_command CAIRN DATA_FOLDER: the comparison of the README, on a coarser mesh, and a table.
check_command() {
    "$1" compare --mesh "$2/meshes/part.msh" --refine 1 --kappa inclusions=1e4 \
        --format json >race.json
    for method in gmg amg boomeramg cholmod; do
        grep -E "\"pc\": ?\"$method\"" race.json | grep -E '"status": ?"converged"' >/dev/null
    done
    echo "ok: compare"
    # A figure that misses gives exit status 1.
    "$1" reproduce kolev-xu-zhu-15 --format json | grep -E '"verdict": ?"ok"' >/dev/null
    echo "ok: reproduce"
}

# check_programs WHAT FOLDER: its programs `shared` and `static`, both built from outside.c.
check_programs() {
    local linkage energy_from_scipy=0.560528
    for linkage in shared static; do
        expect "$1, $linkage" $energy_from_scipy "$("$2/$linkage")"
    done
    expect "$1: only one loads libcairn" "1 0" \
        "$(for linkage in shared static; do
            readelf -d "$2/$linkage" | grep -c 'NEEDED.*libcairn' || true
        done | xargs)"
}

# check_cmake_project WHAT CMAKE_OPTION...
check_cmake_project() {
    local language
    for language in C CXX; do
        cmake -S "$outside" -B "$1-$language" -G Ninja -DLANGUAGE=$language "${@:2}"
        cmake --build "$1-$language" --target shared static -- --quiet
        check_programs "$1 from $language" "$1-$language"
    done
}
