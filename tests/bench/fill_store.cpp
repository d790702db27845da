// fill_store STATE_FOLDER COUNT: adds entries of the kinds that a busy site has.
#include "wcsap/core/format.h"
#include "wcsap/store/lmdb_store.h"

int main(int argc, char** argv) {
    using namespace wcsap;
    if (argc != 3) return 64;
    LmdbStore store(argv[1], std::size_t{512} << 20);
    std::vector<StoreEntry> batch;
    const auto count = parse_integer(argv[2]).value_or(0);
    for (std::int64_t i = 0; i < count; ++i) {
        const auto* kind = std::array{"cbv:", "grey:", "dns:"}[static_cast<std::size_t>(i % 3)];
        batch.push_back(
            {format("{}{:016x}@example.com", kind, stable_hash(std::to_string(i))), std::string(80, 'x'), 24h});
        if (batch.size() == 10'000 || i + 1 == count) {
            if (!store.put(batch)) return 1;
            batch.clear();
        }
    }
    std::int64_t stored = 0;
    return store.scan("", [&](const StoreEntry&) { ++stored; }) && stored >= count ? 0 : 1;
}
