#include "tests/unit/support.h"
#include "wcsap/net/resolv_conf.h"

using namespace wcsap;

namespace {

std::string servers_in(std::string_view resolv_conf) {
    Strings texts;
    for (const auto& server : ResolvConf::parse(resolv_conf).servers) texts.push_back(server.text());
    return join(texts, " ");
}

} // namespace

TEST_CASE("resolv.conf: servers") {
    CHECK(servers_in("# nameserver 192.0.2.9\nsearch x\nnameserver\t192.0.2.1 # ours\nnameserver ::1\n") ==
          "192.0.2.1:53 [::1]:53");
    CHECK(servers_in("nameserver fe80::53%eth0\r\nnameserver fe80::1%2\nnameserver 127.1;short") ==
          "[fe80::53%eth0]:53 [fe80::1%2]:53 127.0.0.1:53");
    CHECK(servers_in("") == "127.0.0.1:53");
    const auto broken = ResolvConf::parse("nameserver 192.0.2.1\nnameserver dns.example\nnameserver 192.0.2.2:53\n");
    CHECK(broken.servers.size() == 1);
    REQUIRE(broken.warnings.size() == 2);
    CHECK(broken.warnings[0].starts_with("/etc/resolv.conf:2: "));
}

TEST_CASE("resolv.conf: the last search or domain line counts, and options add up") {
    const auto conf =
        ResolvConf::parse("domain old.example\nsearch A.example. . b.example\noptions edns0 use-vc\noptions ndots:0");
    CHECK(join(conf.search, " ") == "a.example b.example");
    CHECK((conf.tcp_only && conf.bare_name_first));
    const auto plain = ResolvConf::parse("search a.example\ndomain b.example\n#options use-vc\noptions ndots:5");
    CHECK(join(plain.search, " ") == "b.example");
    CHECK_FALSE((plain.tcp_only || plain.bare_name_first));
}

TEST_CASE("a resolver's address may name an interface") {
    CHECK(NameServer::parse("[fe80::53%eth0]:5353")->text() == "[fe80::53%eth0]:5353");
    for (const auto* wrong : {"fe80::53%", "192.0.2.1%eth0", "fe80::53%eth0:53", "[fe80::53%eth0", "%eth0"})
        CHECK_MESSAGE(!NameServer::parse(wrong), wrong);
}
