#include "filters/access/access_entry.h"
#include "filters/sapfilter/sapfilter.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/fake_world.h"
#include "wcsap/core/errors.h"

using namespace wcsap;

void fuzz(std::string_view input) {
    try {
        const auto entry = AccessEntry::parse(input);
        require(!contains(entry.text(), "\n"));
    } catch (const BadValue&) {
    }
    // Rules that name files would read this machine's.
    if (contains(lowercase(input), "file")) return;
    try {
        LoadContext context;
        const auto record =
            test::FakeWorld().judge(std::make_unique<SapFilter>(rules::parse_rules(input, "rules", context)), {});
        const auto reply = record.verdict.reply();
        require(reply.size() <= max_reply_length && printable(reply) == reply);
    } catch (const ConfigError& fault) {
        require(std::string_view(fault.what()).starts_with("rules:"));
    }
}
