# Shared by the scripts. All that these functions print goes to stderr.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
servers=${WCSAP_SERVERS:-$root/build/servers}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

packages_in() {
    (cd "$root/scripts/packages" && for kind in "$@"; do sed 's/#.*//' "$kind"*.txt; done) | xargs -n1 | sort -u
}

update_package_lists() {
    [ -n "${lists_updated:-}" ] || as_root apt-get -qq update >&2
    lists_updated=yes
}

# install_missing: the packages that stdin names, sorted.
install_missing() {
    local missing
    missing=$(comm -23 - <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p' | sort -u))
    [ -n "$missing" ] || return 0
    echo "Installing, as root:" $missing >&2
    update_package_lists
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends --no-remove \
        -o DPkg::Lock::Timeout=600 $missing </dev/null >&2
}

# install_packages KIND...: what scripts/packages/KIND*.txt list.
install_packages() {
    install_missing < <(packages_in "$@")
}

# libraries_of FILE.deb: the libraries that it depends on, whose names differ from release to release.
libraries_of() {
    dpkg-deb --show --showformat '${Pre-Depends},${Depends}\n' "$1" | tr , '\n' | sed -nE 's/^ *(lib[a-z0-9.+-]*).*/\1/p'
}

# unpack_packages KIND...: each package into a folder of its own under $servers. Its libraries are installed.
unpack_packages() {
    local package download
    for package in $(packages_in "$@"); do
        [ ! -d "$servers/$package" ] || continue
        update_package_lists
        mkdir -p "$servers"
        download=$(mktemp -d "$servers/.download.XXXXXX")
        (cd "$download" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$package" >&2 &&
            dpkg -x ./*.deb files && libraries_of ./*.deb >files/libraries && mv -T files "$servers/$package")
        rm -r "$download"
    done
    install_missing < <(find "$servers" -maxdepth 2 -name libraries -exec cat {} + | sort -u | comm -23 - <(packages_in "$@"))
}

# configure FOLDER [CMAKE OPTION...]
configure() {
    local folder=$1
    shift
    # A new folder gets the build that is fastest from scratch. -DCMAKE_UNITY_BUILD=OFF suits small edits better.
    [ -f "$folder/CMakeCache.txt" ] || set -- -DCMAKE_UNITY_BUILD=ON "$@"
    cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING "$@" >&2
}

# compile FOLDER [TARGET...]
compile() {
    local folder=$1
    shift
    flock "$folder" ninja -C "$folder" -j "${WCSAP_JOBS:-$(nproc)}" "$@" | sed -u '/^ninja: \(Entering\|no work\)/d' >&2
}
