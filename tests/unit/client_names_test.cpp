#include "filters/client/client.h"
#include "tests/unit/fake_world.h"
#include "tests/unit/support.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/format.h"

using namespace wcsap;

namespace {

std::string name_for(std::string_view scheme, int last_octet) {
    return fmt::format(fmt::runtime(scheme), 198, 51, 100, last_octet);
}

/// The hardest case for a server: neighbours share its pattern, and neither SPF nor MX vouches for it.
bool is_flagged(std::string_view scheme, const std::string& helo) {
    test::FakeWorld world;
    for (int octet = 76; octet < 80; ++octet)
        world.add(format("{}.100.51.198.in-addr.arpa", octet), DnsType::ptr, name_for(scheme, octet));
    world.add(name_for(scheme, 77), DnsType::a, "198.51.100.77");
    LoadContext context;
    auto filter = std::make_unique<ClientFilter>(HostTestSettings{.on_end_user = Response::of_code(550)},
                                                 std::make_shared<const spf::Checker>("", context));
    return world.judge(std::move(filter), {{Parameter::ip, "198.51.100.77"}, {Parameter::cdn, helo}}).verdict.refuses();
}

} // namespace

TEST_CASE("CLIENT on the naming schemes of large providers gives the table in its page") {
    struct Count {
        int schemes = 0;
        int flagged_with_name = 0;
        int flagged_without = 0;
    };
    std::map<std::string, Count> counts;
    const auto corpus = read_file(WCSAP_SOURCE_DIR "/tests/unit/client_names.txt", max_config_file_size);
    for (const auto line : split(corpus, '\n')) {
        const auto words = tokens(without_comment(line));
        if (words.empty()) continue;
        auto& count = counts[std::string(words[0])];
        ++count.schemes;
        const bool flagged = is_flagged(words[1], name_for(words[1], 77));
        count.flagged_with_name += flagged ? 1 : 0;
        count.flagged_without += is_flagged(words[1], "PC") ? 1 : 0;
        CAPTURE(line);
        if (words[0] != "end-user") CHECK_FALSE(flagged);
    }
    const auto page = read_file(WCSAP_SOURCE_DIR "/docs/client.md", max_config_file_size);
    CHECK(counts.size() == 4);
    for (const auto& [kind, count] : counts) {
        const auto right = [&, is_end_user = kind == "end-user", all = count.schemes](int flagged) {
            return is_end_user ? flagged : all - flagged;
        };
        const auto row = format("| {} | {} | {} | {} |", kind, count.schemes, right(count.flagged_with_name),
                                right(count.flagged_without));
        CAPTURE(row);
        CHECK(contains(page, row));
    }
}
