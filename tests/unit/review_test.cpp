#include "tests/unit/support.h"
#include "wcsap/config/table.h"
#include "wcsap/config/units.h"
#include "wcsap/engine/review/topics.h"

#include <algorithm>

using namespace wcsap;

namespace {

std::vector<SettingSpec> every_setting() {
    std::vector<SettingSpec> rows;
    for (const auto& group : setting_groups()) rows.insert(rows.end(), group.rows.begin(), group.rows.end());
    return rows;
}

} // namespace

TEST_CASE("the table of effects names only settings that exist") {
    const auto rows = every_setting();
    for (const auto pattern : review::keys_with_conditions())
        CHECK_MESSAGE(std::any_of(rows.begin(), rows.end(), [&](auto row) { return wildcard_match(pattern, row.key); }),
                      std::string(pattern));
}

TEST_CASE("no default looks like the wrong unit, and each does once its unit is dropped") {
    int dropped = 0;
    for (const auto& row : every_setting()) {
        CAPTURE(std::string(row.key));
        CHECK((row.kind == kinds::Lifetime::label) == (row.bare_unit != 0ms));
        CHECK(!doubt_about_unit(row, row.default_text));
        const bool has_large_unit = row.bare_unit != 0ms || row.kind == kinds::Size<>::label;
        const auto digits = row.default_text.substr(0, row.default_text.find_first_of("mhdKMG"));
        if (!has_large_unit || digits == row.default_text || row.default_text.ends_with("ms")) continue;
        CHECK(doubt_about_unit(row, digits));
        ++dropped;
    }
    CHECK(dropped > 15);
}

TEST_CASE("a suggestion is the right word or none") {
    const std::vector<std::string_view> names{"IP", "or", "and", "FROM", "FROMDOMAIN", "EnableSPFCheck"};
    for (const auto* far : {"&&", "TO", "x", "", "SENDER", "EnableSAPCBV"}) CHECK(suggest(far, names).empty());
    CHECK(suggest("form", names) == "; did you mean FROM?");
    CHECK(suggest("FROMDOM", names) == "; did you mean FROMDOMAIN?");
    CHECK(suggest("EnableSPF", names) == "; did you mean EnableSPFCheck?");
}
