#include "tests/unit/support.h"
#include "wcsap/core/format.h"
#include "wcsap/web/embedded.h"
#include "wcsap/web/letters.h"
#include "wcsap/web/routes.h"

using namespace wcsap;
using namespace wcsap::web;
using namespace wcsap::test;

namespace {

IpAddress ip(std::string_view text) { return IpAddress::parse(text).value(); }

} // namespace

TEST_CASE("web: the docs' table of routes, which the system tests go through, is the program's") {
    std::set<std::string> served;
    for (const auto& route : routes())
        served.insert(format("{} {} {}", route.method, route.path,
                             std::array{"anyone", "user", "admin"}.at(static_cast<std::size_t>(route.access))));
    std::set<std::string> documented;
    const auto page = read_file(WCSAP_SOURCE_DIR "/docs/web.md", max_config_file_size);
    for (const auto line : split(page, '\n')) {
        const auto words = line.starts_with("| `/") ? tokens(line, "|`, ") : std::vector<std::string_view>{};
        for (std::size_t i = 1; i + 1 < words.size(); ++i)
            documented.insert(format("{} {} {}", words[i], words.front(), words.back()));
    }
    CHECK(documented == served);
}

TEST_CASE("web: every template parses, and only the frame and the charts take unescaped text") {
    Strings unescaped;
    for (const auto& file : embedded_files()) {
        if (!file.name.ends_with(".html")) continue;
        CAPTURE(file.name);
        CHECK(!render(file.name.substr(0, file.name.size() - 5),
                      {{"trace", true}, {"warnings", true}, {"read_only", true}})
                   .empty());
        if (contains(file.text, "{{{") || contains(file.text, "{{&")) unescaped.emplace_back(file.name);
    }
    CHECK(unescaped == Strings{"dashboard.html", "frame.html"});
}

TEST_CASE("web: text is escaped, and cannot reorder what is around it") {
    CHECK(contains(render("error", {{"text", "<a href=\"x\">'&{{text}}"}}),
                   "&lt;a href=&quot;x&quot;&gt;&apos;&amp;{{text}}"));
    CHECK(readable("a\u202eb\x1b\xff\r\n\t👩\u200d💻") == "a\ufffdb\ufffd\ufffd\n\t👩\u200d💻");
    Seeded random(6);
    for (int round = 0; round < 500; ++round) CHECK(is_utf8(readable(random.text(20))));
}

TEST_CASE("web: a redirect never leaves the site") {
    const auto link = url("/mail", {{"q", "a&b ü/"}, {"box", ""}, {"page", "2"}});
    CHECK(link == "/mail?q=a%26b%20%C3%BC%2F&page=2");
    CHECK(local_url(link, "/") == link);
    for (const auto* target :
         {"", "//example.com", "/\\example.com", "/\t/example.com", "https://example.com", "mail", "/a\r\nB: c"})
        CHECK(local_url(target, "/") == "/");
}

TEST_CASE("web: X-Forwarded-For is believed only as far as the proxies go") {
    const std::vector proxies{IpRange::parse("10.0.0.0/24").value()};
    CHECK(client_behind(ip("192.0.2.1"), "192.0.2.2", proxies) == ip("192.0.2.1"));
    CHECK(client_behind(ip("10.0.0.1"), "192.0.2.9, 192.0.2.2:4711, 10.0.0.2", proxies) == ip("192.0.2.2"));
    CHECK(client_behind(ip("10.0.0.1"), "2001:db8::1", proxies) == ip("2001:db8::1"));
    CHECK(client_behind(ip("10.0.0.1"), "192.0.2.9, unknown", proxies) == ip("10.0.0.1"));
    CHECK(client_behind(ip("10.0.0.1"), "", proxies) == ip("10.0.0.1"));
}

TEST_CASE("web: the sender's text adds no header to an abuse report") {
    const HeldMessage held{
        .client = {ip("2001:db8::1")}, .sender = {"ü@example.net"}, .subject = "Hi\r\nBcc: a@example.com"};
    AbuseReport report{"postmaster@example.org", "abuse@example.net"};
    for (int word = 0; word < 500; ++word) report.note += "word ";
    const MessageBytes original("A: b\r\n\r\nText\r\n");
    const auto message = abuse_letter(report, held, original).message;
    CHECK(contains(message, "\r\nSubject: FW: =?utf-8?q?Hi=20Bcc=3A=20a=40example=2Ecom?=\r\n"));
    CHECK(contains(message, "\r\nSource-IP: IPv6:2001:db8::1\r\n"));
    CHECK(contains(message, "\r\n\r\nA: b\r\n\r\nText\r\n\r\n--report-"));
    CHECK(!contains(message, "Bcc:"));
    CHECK(is_ascii(message));
    for (const auto line : tokens(message, "\r\n")) CHECK(line.size() <= 78);
    report.type = "abuse\r\nA: b";
    CHECK(error_of<BadValue>([&] { abuse_letter(report, held, original); }) != "no error");
}
