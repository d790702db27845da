#include "tests/unit/support.h"
#include "wcsap/store/lmdb_store.h"
#include "wcsap/store/memory_store.h"

#include <thread>

using namespace wcsap;

namespace {

constexpr std::size_t one_megabyte = 1 << 20;

void for_each_store(const std::function<void(Store&, WallTime& now)>& check) {
    const test::Scratch scratch;
    WallTime now(500'000h);
    LmdbStore embedded(scratch.folder(), one_megabyte, [&] { return now; });
    MemoryStore memory(one_megabyte, [&] { return now; });
    for (Store* store : std::initializer_list<Store*>{&embedded, &memory}) {
        check(*store, now);
        CHECK(store->take_warnings() == Strings{});
    }
}

} // namespace

TEST_CASE("a store behaves like a map whose entries expire") {
    for_each_store([](Store& store, WallTime& now) {
        test::Seeded random(3);
        std::map<std::string, std::pair<std::string, WallTime>> model;
        const auto expected = [&](const std::string& key) {
            return model[key].second > now ? std::optional(model[key].first) : std::nullopt;
        };
        for (int i = 0; i < 2000; ++i) {
            // Some keys are longer than LMDB allows, and differ only at the end.
            const auto key = std::string(random.below(9) == 0 ? 600 : 1, 'k') + random.text(3, "abc");
            const Store::Change change{random.text(40), Millis(random.below(3) * 50)};
            if (random.below(2) == 0)
                REQUIRE(store.put({{key, change.value, change.lifetime}}));
            else
                REQUIRE(store.update(key, [&](const auto&) { return change; }).value == expected(key));
            model[key] = {change.value, now + change.lifetime};
            now += Millis(random.below(3));
            REQUIRE(store.get(key).value == expected(key));
        }
        std::size_t visited = 0;
        REQUIRE(store.scan("ka",
                           [&](const StoreEntry& entry) { visited += entry.value == expected(entry.key) ? 1 : 1000; }));
        CHECK(visited == static_cast<std::size_t>(std::count_if(model.begin(), model.end(), [&](const auto& row) {
                  return row.first.starts_with("ka") && row.second.second > now;
              })));
    });
}

TEST_CASE("a full store makes room, and keeps what lives longest") {
    for_each_store([](Store& store, WallTime& /*now*/) {
        for (int i = 0; i < 20; ++i) store.put({{std::to_string(stable_hash(std::to_string(-i))), "precious", 1000h}});
        for (int i = 1; i < 8000; ++i)
            REQUIRE(store.put({{std::to_string(stable_hash(std::to_string(i))), std::string(300, 'x'), 1h}}));
        std::size_t precious = 0;
        std::size_t bytes = 0;
        store.scan("", [&](const StoreEntry& entry) {
            precious += entry.value == "precious" ? 1 : 0;
            bytes += entry.value.size();
        });
        CHECK(precious == 20);
        CHECK((bytes > one_megabyte / 8 && bytes < one_megabyte));
    });
}

TEST_CASE("updates from many threads are atomic") {
    for_each_store([](Store& store, WallTime& /*now*/) {
        std::vector<std::jthread> threads(4);
        for (auto& thread : threads) {
            thread = std::jthread([&] {
                for (int i = 0; i < 100; ++i)
                    store.update("n", [](const auto& value) { return Store::Change{value.value_or("") + 'x', 1h}; });
            });
        }
        threads.clear();
        CHECK(store.get("n").value->size() == 400);
    });
}
