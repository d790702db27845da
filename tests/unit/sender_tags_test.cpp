#include "filters/grey/sender_tags.h"
#include "tests/unit/support.h"

using namespace wcsap;

namespace {
bool same(const char* one, const char* other) {
    return fold_sender({one, "example.net"}) == fold_sender({other, "example.net"});
}
} // namespace

TEST_CASE("tags that change between tries are folded") {
    CHECK(same("prvs=1234abcdef=Ann", "ann"));
    CHECK(same("prvs=ann/1234abcdef", "ann"));
    CHECK(same("btv1==123abc==ann", "msprvs1=19zz=ann"));
    CHECK(same("SRS0=HHa+=TT=example.com=ann", "SRS0+xyz/=TU=example.com=ann"));
    CHECK(same("SRS1=AAAA=first.example==BBBB=TT=example.com=ann", "SRS0=CCCC=TU=example.com=ann"));
    CHECK(same("list-bounces+bob=example.org", "list-bounces+1234"));
    CHECK(same("list-return-4711-bob=example.org", "list-return-4712-bob=example.org"));
    CHECK(same("bounce-9f8e7d6c5b4a", "bounce-1a2b3c4d5e6f"));
    CHECK(same("0100018c3a5b7d2e-abcdef12-1a2b-4c3d-face-0a1b2c3d4e5f-000000",
               "0100018c3a5b7d2f-12345678-beef-4444-8e9f-abcdefabcdef-000000"));
    CHECK(same("bounce-abcdef1234", "bounce-fedcba4321"));
    CHECK(same("bounce12345", "bounce12399"));
    CHECK(same("list-m12345-bob=example.org", "list-m12346-bob=example.org"));
    CHECK(same("b-xkqzjwtrplmnvghsdyuq", "b-qwrtzpsdghjklmnvxy7c"));
}

TEST_CASE("different people stay apart") {
    CHECK_FALSE(same("ann1", "ann2"));
    CHECK_FALSE(same("annsmith1984", "bobsmith1984"));
    CHECK_FALSE(same("12345678", "87654321"));
    CHECK_FALSE(same("SRS0=H=T=example.com=ann", "SRS0=H=T=example.com=bob"));
}
