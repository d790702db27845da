#pragma once

#include "wcsap/core/chain_settings.h"
#include "wcsap/core/message_filter.h"

namespace wcsap {

/// Runs the tests of a message in order, until one rejects or defers.
class MessageChain {
public:
    enum class Scope {
        /// A trusted sender is exempt.
        strangers,
        everyone,
        /// For everyone, and only the postmaster may release what it holds.
        danger
    };

    enum class Kind {
        check,
        /// After its refusal the checks still look, so that replay can tell what would come of lifting it.
        signature,
        /// Too costly for a message that is refused anyway.
        scanner
    };

    struct Link {
        std::string name;
        Scope scope;
        std::shared_ptr<const MessageFilter> filter;
        Kind kind = Kind::check;
    };

    struct Result {
        /// Without the standing and the verdict, which hangs on the other recipients too.
        CallRecord record;
        bool found_danger = false;
        std::vector<HeaderPlace> removed_headers{};
    };

    MessageChain(std::vector<Link> links, const ChainSettings& settings)
        : links_(std::move(links)), settings_(settings) {}

    [[nodiscard]] Result judge(const Envelope& envelope, const Standing& standing, World world, Examiner& examiner,
                               std::string id) const;
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }

private:
    std::vector<Link> links_;
    ChainSettings settings_;
};

} // namespace wcsap
