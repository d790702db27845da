#include "tests/unit/tools_support.h"
#include "wcsap/tools/state/state.h"

using namespace wcsap;
using namespace wcsap::test;
using namespace wcsap::test::operator_tools;

namespace {

std::shared_ptr<Store> store_at(WallTime now) {
    return std::make_shared<MemoryStore>(std::size_t{1} << 24, [now] { return now; });
}

std::string exported(Store& store, WallTime now) {
    std::string text;
    tools::export_state(store, now, [&](std::string_view piece) { text += piece; });
    return text;
}

} // namespace

TEST_CASE("state: any entries survive an export and an import, with their expiry") {
    const Scratch scratch;
    Seeded random(8);
    const auto source = store_at(noon);
    for (int i = 0; i < 500; ++i)
        source->put(
            {{format("cbv:{}", random.text(30)), random.text(40, i % 2 == 0 ? "" : "a \n\"\\"), 2h + Millis(i)}});
    const auto lasting = exported(*source, noon);
    source->put(
        {{"budget:domain:a.example", "1", 1min}, {"dns:0:A:a.example", "found", 9h}, {"cbv:busy", "pending\n1", 9h}});
    const auto target = store_at(noon + 1h);
    const auto imported = tools::import_state(*target, scratch.write("export", exported(*source, noon)), noon + 1h);
    CHECK(imported.expired == 1);
    CHECK(imported.stored > 450);
    CHECK(exported(*target, noon + 1h) == lasting);
}

TEST_CASE("state: nothing of an export that is cut off is imported") {
    const Scratch scratch;
    const auto source = store_at(noon);
    source->put({{"cbv:a@example.net", "accepted\n-", 1h}, {"greytrust:example.net", "12", 1h}});
    const auto whole = exported(*source, noon);
    const auto target = store_at(noon);
    for (std::size_t size = 0; size + 1 < whole.size(); ++size)
        REQUIRE(error_of<BadValue>([&] {
                    tools::import_state(*target, scratch.write("cut", whole.substr(0, size)), noon);
                }) != "no error");
    CHECK(contains(
        error_of<BadValue>([&] { tools::import_state(*target, scratch.write("new", "wcsap-state/2\n"), noon); }),
        "new:1: this release reads only wcsap-state/1"));
    const auto recoded = scratch.write("latin", ireplace(whole, "cbv:a", "cbv:\xe4"));
    CHECK(
        contains(error_of<BadValue>([&] { tools::import_state(*target, recoded, noon); }), "latin:2: expected UTF-8"));
    CHECK(exported(*target, noon) == "wcsap-state/1\nend\n");
}

TEST_CASE("state: a query finds the keys that name its subject, and forget erases just those") {
    const Strings keys{"cbv:Ann@example.net",
                       "cbv:joann@example.net",
                       "cbv:a b@sub.example.net",
                       "cbv:ann@notexample.net",
                       "relay:mx.example.com:[random].example",
                       "openrelay:2001:db8::1",
                       "grey:192.0.2.0/24 ann@example.net bob@example.org",
                       "greytrust:2001:db8::/64",
                       "rbl:my list",
                       "budget:address:2001:db8::1",
                       "dns:0000:MX:example.net"};
    const auto matches = [&](const tools::StateQuery& query) {
        const Service::Stores stores{store_at(noon), store_at(noon)};
        const auto store_of = [&](const std::string& key) {
            return key.starts_with("dns:") ? stores.dns_cache : stores.state;
        };
        for (const auto& key : keys) store_of(key)->put({{key, "x", 1h}});
        Strings listed;
        Strings forgotten;
        tools::visit_state(stores, query, [&](const auto& entry) { listed.push_back(entry.key); });
        CHECK(tools::forget_state(stores, query, [&](const auto& entry) { forgotten.push_back(entry.key); }) ==
              std::ssize(listed));
        CHECK(forgotten == listed);
        std::string gone;
        for (std::size_t i = 0; i < keys.size(); ++i)
            if (!store_of(keys[i])->get(keys[i]).value) gone += format("{:x}", i);
        return gone;
    };
    CHECK(matches({"ann@example.net"}) == "06");
    CHECK(matches({"ann@example.net", {"cbv"}}) == "0");
    CHECK(matches({"\"a b\"@sub.example.net"}) == "2");
    CHECK(matches({"example.net"}) == "0126a");
    CHECK(matches({"example.com"}) == "4");
    CHECK(matches({"192.0.2.77"}) == "6");
    CHECK(matches({"2001:db8:0::1"}) == "579");
    CHECK(matches({"rbl:my list"}) == "8");
    CHECK(matches({"rbl:my"}) == "");
    CHECK(matches({}) == "0123456789");
    CHECK(matches({"", {"dns", "rbl"}}) == "8a");
    CHECK(contains(error_of<BadValue>([&] { matches({"", {"gray"}}); }), "is no kind of state"));
}
