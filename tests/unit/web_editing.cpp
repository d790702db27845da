#include "tests/unit/support.h"
#include "wcsap/config/table.h"
#include "wcsap/web/config_files.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/line_diff.h"
#include "wcsap/web/settings_text.h"

using namespace wcsap;
using namespace wcsap::web;
using namespace wcsap::test;

namespace {

Strings read_back(const std::string& text, std::string_view key) {
    Strings warnings;
    Strings values;
    for (const auto& [given, value] : parse_settings(text, {}, warnings).given)
        if (given == key) values.push_back(value);
    return values;
}

std::size_t marked(const std::vector<DiffLine>& diff) {
    return std::count_if(diff.begin(), diff.end(), [](const auto& line) { return line.kind != DiffLine::Kind::same; });
}

} // namespace

TEST_CASE("web: a setting's line keeps its spelling and its comment") {
    CHECK(with_values(" monitor = no  # for now\n", "Monitor", {"True"}) == " monitor = True  # for now\n");
    CHECK(with_values("Monitor: no", "Monitor", {"True"}) == "Monitor: True\n");
    CHECK(with_values("LDAPBase\nLDAPBaseX 1\n", "LDAPBase", {"o=x"}) == "LDAPBase o=x\nLDAPBaseX 1\n");
    CHECK(with_values("LDAPBase ; none yet\n", "LDAPBase", {"o=x"}) == "LDAPBase o=x ; none yet\n");
    CHECK(with_values("Monitor no ; why\n", "Monitor", {}) == ";Monitor no ; why\n");
    CHECK(with_values("Monitor 0\nMonitor 0\n", "Monitor", {"True"}) == "Monitor True\n;Monitor 0\n");
}

TEST_CASE("web: a new setting follows the comment that shows its default") {
    CHECK(with_values(";Monitor False\n; Monitor is good\n[Next]\n", "Monitor", {"True"}) ==
          ";Monitor False\nMonitor True\n; Monitor is good\n[Next]\n");
    CHECK(with_values("", "Monitor", {"True"}) == "Monitor True\n");
}

TEST_CASE("web: each value of a list keeps its own comment") {
    const auto* text = "DNSServer ::1 ; first\n; Between.\nDNSServer ::2 ; second\n";
    CHECK(with_values(text, "DNSServer", {"::2", "::3"}) ==
          ";DNSServer ::1 ; first\n; Between.\nDNSServer ::2 ; second\nDNSServer ::3\n");
    CHECK(with_values(text, "DNSServer", {"::3", "::1", "::2"}) == std::string("DNSServer ::3\n") + text);
}

TEST_CASE("web: any list of values is read back in its order") {
    Seeded random(1);
    const Strings servers{"10.0.0.1", "10.0.0.2", "10.0.0.3", "10.0.0.4"};
    std::string text = "; Ours.\nMonitor True\n";
    for (int round = 0; round < 100; ++round) {
        Strings wanted(random.below(5));
        for (auto& server : wanted) server = random.pick(servers);
        text = with_values(text, "DNSServer", wanted);
        CHECK(read_back(text, "DNSServer") == wanted);
        CHECK(values_in(text, "DNSServer") == wanted);
    }
    CHECK(text.starts_with("; Ours.\nMonitor True\n"));
}

TEST_CASE("web: a value is refused, or is read back as that setting's and no other's") {
    Seeded random(2);
    const Strings pieces{"a",        " ", ";",      "#",    "=",    ":",  "\n", "\r",
                         "LogDir x", "é", "\u00a0", "\xff", "\x1a", "\t", "\""};
    int taken = 0;
    for (int round = 0; round < 1000; ++round) {
        std::string value;
        for (auto count = random.below(4) + 1; count > 0; --count) value += random.pick(pieces);
        std::string text;
        if (error_of<BadValue>([&] { text = with_values("LDAPBase old ; note\n", "LDAPBase", {value}); }) != "no error")
            continue;
        ++taken;
        text = decode_text(text, "");
        CHECK(read_back(text, "LDAPBase") == Strings{std::string(without_quotes(value))});
        CHECK(read_back(text, "LogDir").empty());
    }
    CHECK(taken > 50);
}

TEST_CASE("web: a diff holds both texts and marks the fewest lines") {
    CHECK(marked(diff_lines("a\nb\nc\nd\n", "b\nc\nx\nd\na\n")) == 3);
    CHECK(marked(diff_lines("a\n", "a")) == 0);
    Seeded random(3);
    for (int round = 0; round < 300; ++round) {
        const std::size_t longest = round < 2 ? 100'000 : 30;
        const auto before = random.text(longest, "ab\n\n") + '\n';
        const auto after = random.text(longest, "ab\n\n") + '\n';
        std::string old_text;
        std::string new_text;
        for (const auto& line : diff_lines(before, after)) {
            if (line.kind != DiffLine::Kind::added) old_text.append(line.text).append("\n");
            if (line.kind != DiffLine::Kind::removed) new_text.append(line.text).append("\n");
        }
        CHECK(old_text == before);
        CHECK(new_text == after);
    }
}

TEST_CASE("web: a file in another encoding is saved as UTF-8 with its line ends") {
    const Scratch scratch;
    using namespace std::string_literals;
    for (const auto& bytes : {"; caf\xe9\r\n"s, "\xff\xfe;\0 \0c\0a\0f\0\xe9\0\r\0\n\0"s}) {
        const auto path = scratch.write("rules.txt", bytes);
        const Snapshot saved(path);
        saved.save(saved.text() + "Accept\n");
        CHECK(read_if_present(path) == "; café\r\nAccept\r\n");
        CHECK(Snapshot(path).version() != saved.version());
    }
}

TEST_CASE("web: only rules and lists can be edited, even if a rule names another file") {
    const Scratch scratch;
    scratch.write("partners.txt", "example.net\n");
    scratch.write("passwords", "ann:secret\n");
    scratch.write("other/partners.txt", "block sender @example.com\n");
    scratch.write("wcsapfilter.txt", "Broken\nAccept if %CDN% in file partners.txt\nAccept if %CDN% in file passwords\n"
                                     "Accept if %CDN% in file wcsap.ini\n");
    const auto file =
        scratch.write("wcsap.ini", "EnableFLTCheck False\nAccessList other/partners.txt\nWebTLSKey passwords\n");
    LoadContext context;
    const Engine engine({file}, context, Engine::Indexes::in_memory);
    Strings names;
    for (const auto& editable : editable_files(engine)) names.push_back(editable.name);
    CHECK(names == Strings{"wcsapfilter.txt", "partners.txt", "partners.txt (3)"});

    CHECK(without_folders(engine, scratch.path("other/partners.txt:3: no 192.0.2.0/24")) ==
          "partners.txt:3: no 192.0.2.0/24");
    CHECK(without_folders(engine, "in " + scratch.path("logs/a.log")) == "in LogDir/a.log");
    CHECK(without_folders(engine, file + ":9: unknown setting \"pass\"word\"") == "wcsap.ini:9: unknown setting");
}

TEST_CASE("web: WebURL is a scheme and a host") {
    Strings warnings;
    CHECK(parse_settings("WebURL HTTPS://Mail.example.org:8443/", {}, warnings).web.url ==
          "https://mail.example.org:8443");
    for (const std::string url : {"mail.example.org", "https://", "https://example.org/held", "ftp://example.org"})
        CHECK(contains(error_of([&] { parse_settings("WebURL " + url, {}, warnings); }), "expected a scheme"));
}
