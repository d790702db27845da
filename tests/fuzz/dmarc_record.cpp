#include "tests/fuzz/fuzz.h"
#include "tests/unit/signed_mail.h"
#include "wcsap/dmarc/evaluate.h"

using namespace wcsap;

/// A From header, then one line for the record at each level of a tree.
void fuzz(std::string_view input) {
    const auto lines = split(input, '\n');
    test::FakeWorld world;
    const std::array names{"_dmarc.example.net", "_dmarc.a.example.net", "_dmarc.net"};
    for (std::size_t i = 1; i < std::min(lines.size(), names.size() + 1); ++i)
        world.add(names[i - 1], DnsType::txt, std::string(lines[i]));
    dmarc::Authors authors;
    authors.add_field(lines.front());
    test::CallOnTable on_table(world);
    const auto found = dmarc::evaluate(on_table.call(), authors, {{dmarc::Mechanism::dkim, "b.example.net"}});
    require(found.policy.has_value() == (found.result == dmarc::Result::pass || found.result == dmarc::Result::fail));
    require(found.result != dmarc::Result::pass || authors.sole_domain());
    // For each domain, a walk and the question whether it exists; and a walk for the signature.
    for (const auto& test : on_table.record.tests) require(test.evidence.size() <= 9 * authors.domains.size() + 3);
}
