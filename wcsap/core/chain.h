#pragma once

#include "wcsap/core/chain_settings.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// Tells a mail server, which does the holding itself, why.
std::string quarantine_header(const Verdict& verdict);

/// Runs tests in order until one decides.
class Chain {
public:
    struct Link {
        std::string name;
        std::unique_ptr<Filter> filter;
    };

    Chain(std::vector<Link> links, const ChainSettings& settings) : links_(std::move(links)), settings_(settings) {}

    [[nodiscard]] CallRecord judge(const Envelope& envelope, World world, std::string id) const;
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }

private:
    [[nodiscard]] std::optional<Verdict> judge_without_tests(const Envelope& envelope) const;
    Verdict run_tests(Call& call) const;
    Verdict judge_malformed_sender(Call& call) const;
    static bool is_wanted(const Link& link, const Call& call);
    std::size_t ask_early_from(std::size_t first, Call& call) const;
    static std::optional<Verdict> run_test(const Link& link, Call& call);
    static std::optional<Verdict> conclude_test(Call& call);
    std::optional<Verdict> judge_score(Call& call) const;
    [[nodiscard]] Finding sum_of_points(const CallRecord& record) const;

    std::vector<Link> links_;
    ChainSettings settings_;
};

} // namespace wcsap
