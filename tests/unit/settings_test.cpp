#include "tests/unit/support.h"
#include "wcsap/config/settings_reader.h"
#include "wcsap/config/table.h"

#include <set>

using namespace wcsap;

namespace {

Settings settings_of(std::string bytes, Strings overrides = {}, Strings* warnings = nullptr) {
    Strings unused;
    return parse_settings(decode_text(std::move(bytes), "f.ini"), {"f.ini", std::move(overrides)},
                          warnings != nullptr ? *warnings : unused);
}

std::string utf16(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text)
        bytes += {static_cast<char>(big_endian ? unit >> 8 : unit), static_cast<char>(big_endian ? unit : unit >> 8)};
    return bytes;
}

} // namespace

TEST_CASE("the defaults are those of the interface") {
    const auto settings = settings_of("");
    CHECK(settings.general.checking_order == Strings{"FLT", "RBL", "SPF", "CBV"});
    CHECK((settings.chain.total_wait == 25s && settings.probe.socket_wait == 15s && settings.dns.timeout == 3s &&
           settings.rbl.slow_limit == 2s));
    CHECK((settings.probe.cache_good == 7 * 24h && settings.probe.cache_bad == 2h &&
           settings.probe.cache_relay == 7 * 24h));
    CHECK((settings.grey.delay == 5min && settings.grey.retry_window == 48h && settings.grey.max_age == 35 * 24h));
    CHECK(settings.rbl.sites.empty());
}

TEST_CASE("each key is in the table once, with help") {
    std::set<std::string> keys;
    for (const auto& group : setting_groups())
        for (const auto& row : group.rows) CHECK((keys.insert(lowercase(row.key)).second && row.help.ends_with('.')));
}

TEST_CASE("however a file is saved, it means the same") {
    for (const auto& bytes : Strings{
             "SapHost bücher.example\nCBVPort 26\n", "\xef\xbb\xbfSapHost bücher.example\r\nCBVPort 26",
             "SapHost b\xfc"
             "cher.example\rCBVPort\xa0"
             "26\r\x1a",
             "[a]\n  saphost = \"bücher.example\" ; ours\n\tCBVPORT\t=26\t# odd\n",
             "SapHost: bücher.example\nCBVPort=25\nCBVPort=26\n",
             utf16(u"\ufeffSapHost bücher.example\r\nCBVPort 26", false),
             utf16(u"\ufeffSapHost bücher.example\nCBVPort 26", true),
             utf16(u"SapHost bücher.example\nCBVPort 26", false), utf16(u"SapHost bücher.example\nCBVPort 26", true)}) {
        Strings warnings;
        const auto settings = settings_of(bytes, {}, &warnings);
        CHECK(settings.probe.own_name == "bücher.example");
        CHECK(settings.probe.port == 26);
        CHECK(warnings.empty());
    }
    CHECK(decode_text("\x80\x93", "f") == "€“");
}

TEST_CASE("durations, sizes and lists") {
    CHECK(settings_of("TotalWaitTime 1.5").chain.total_wait == 1500ms);
    CHECK(settings_of("TotalWaitTime 2 M").chain.total_wait == 2min);
    CHECK(settings_of("SlowRBLSiteLimit 300").rbl.slow_limit == 300ms);
    CHECK(settings_of("StateMaxSize 2MB").general.state_max_size == 2 << 20);
    CHECK(settings_of("DNSServer 192.0.2.1, ::1\nDNSServer 192.0.2.2:54").dns.servers.size() == 3);
    CHECK(
        settings_of("DNSServer 192.0.2.1", {"dnsserver=192.0.2.2", "DNSServer=192.0.2.3"}).dns.servers.front().text() ==
        "192.0.2.2:53");
    CHECK(settings_of("CheckRBLSite a.example", {"CheckRBLSite="}).rbl.sites.empty());
    std::string long_line = "NoGreyIP";
    for (int i = 0; i < 250; ++i) long_line += " 192.0.2." + std::to_string(i);
    CHECK(settings_of(long_line).grey.exempt.size() == 250);
}

TEST_CASE("an unknown or obsolete key warns") {
    Strings warnings;
    settings_of("\nEnableSPFChek No\nDMP 1\n", {}, &warnings);
    CHECK(warnings == Strings{R"(f.ini:2: unknown setting "EnableSPFChek"; did you mean EnableSPFCheck?)",
                              "f.ini:3: DMP is obsolete and is ignored"});
}

TEST_CASE("a bad value is an error that names line and cause") {
    for (const auto& row : std::initializer_list<std::pair<std::string, std::string>>{
             {"Monitor perhaps", "True or False"},
             {"Monitor", "True or False"},
             {"CBVPort 65536", "1 to 65535"},
             {"TotalWaitTime 0", "from 1ms to 1h"},
             {"TotalWaitTime 5 fortnights", "ms, s, m, h or d"},
             {"TotalWaitTime 1e99", "duration"},
             {"rescode_rcpt 354", "4xx or 5xx"},
             {"CheckingOrder FLT SFP", "did you mean SPF?"},
             {"CheckingOrder SPF SPF", "twice"},
             {"DNSServer ns.example", "IP address"},
             {"SapMailFrom nobody", "no domain"},
             {"SapHost two words", "host name"},
             {"Store mysql://x", "redis://"},
             {"HELOAction score", "score N"},
             {"CheckRBLSite a.example cods=1", "did you mean codes?"},
             {"[open", "section"},
             {"= 5", "Key Value"},
             {std::string(5000, 'x'), "longer than 4096"}}) {
        const auto error = test::error_of([&] { settings_of("; note\n" + row.first); });
        CAPTURE(error);
        CHECK((error.starts_with("f.ini:2: ") && contains(error, row.second)));
    }
}

TEST_CASE("files that are not settings are refused at once") {
    const test::Scratch scratch;
    const auto error_for = [](const std::string& path) {
        LoadContext context;
        return test::error_of([&] { load_settings({path}, context); });
    };
    CHECK(contains(error_for(scratch.write("big", std::string(max_config_file_size + 1, '\n'))),
                   "larger than the limit"));
    CHECK(contains(error_for(scratch.write("binary", std::string("ELF\0\0", 5))), "not a text file"));
    CHECK(contains(error_for(scratch.folder()), "not a regular file"));
    CHECK(contains(error_for("/dev/zero"), "not a regular file"));
}

TEST_CASE("a comment that touches its value, and a list of none") {
    const auto settings = settings_of("SocketWaitTime 7;seconds\nLDAPPassword a;b\nNoGreyIP None\n");
    CHECK(settings.probe.socket_wait == 7s);
    CHECK(settings.gateway.ldap_password == "a;b");
    CHECK(settings.grey.exempt.empty());
    CHECK_THROWS(settings_of("SocketWaitTime soon;7\n"));
}
