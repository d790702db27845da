#include "filters/access/access_entry.h"
#include "filters/sapfilter/review.h"
#include "filters/sapfilter/sapfilter.h"
#include "filters/sapfilter/value_checks.h"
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
    try {
        LoadContext context{.drafts = {{"list", std::string(input)}}};
        const auto sought = static_cast<Sought>(input.size() % static_cast<std::size_t>(Sought::anything));
        static_cast<void>(List::open("list", sought, context).find("ann@example.net"));
    } catch (const ConfigError& fault) {
        require(std::string_view(fault.what()).starts_with("list:"));
    }
    // Rules that name files would read this machine's.
    const auto words = tokens(input, " \t\n,;()\"");
    if (contains(lowercase(input), "file") || std::any_of(words.begin(), words.end(), rules::looks_like_file_name))
        return;
    try {
        LoadContext context;
        auto parsed = rules::parse_rules(input, "rules", context);
        for (const auto& remark : rules::review(parsed, "rules")) require(remark.starts_with("rules:"));
        const auto record = test::FakeWorld().judge(std::make_unique<SapFilter>(std::move(parsed)), {});
        const auto reply = record.verdict.reply();
        require(reply.size() <= max_reply_length && printable(reply) == reply);
    } catch (const ConfigError& fault) {
        require(std::string_view(fault.what()).starts_with("rules:"));
    }
}
