#include "filters/sapspf/sapspf.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/fake_world.h"

using namespace wcsap;

/// Each line is the TXT record of one name, and the whole evaluation runs, libspf2 included.
void fuzz(std::string_view input) {
    const auto lines = split(input, '\n');
    test::FakeWorld world;
    const std::array names{"example.net", "a.example", "b.example"};
    for (std::size_t i = 0; i < std::min(lines.size(), names.size()); ++i)
        world.add(names[i], DnsType::txt, std::string(lines[i]));
    world.add("example.net", DnsType::mx, "10 a.example");
    world.add("a.example", DnsType::a, "192.0.2.10");
    world.add("a.example", DnsType::aaaa, "2001:db8::1");
    world.add("10.2.0.192.in-addr.arpa", DnsType::ptr, "a.example");
    LoadContext context;
    const auto checker = std::make_shared<const spf::Checker>("", context);
    const auto record = world.judge(
        std::make_unique<SapSpf>(SpfSettings{.add_header = true, .on_fail = Response::of_code(550)}, checker),
        {{Parameter::ip, input.size() % 2 == 0 ? "192.0.2.10" : "2001:db8::1"}});
    require(record.headers.size() == 1 && record.headers.front().ends_with(';'));
    // One record, ten terms with ten hosts each, the client's names, and an explanation.
    require(record.tests.front().evidence.size() <= 1 + 10 * 11 + 11 + 1);
}
