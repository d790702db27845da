#pragma once

#include "filters/sapspf/check_host.h"
#include "wcsap/config/list.h"

namespace wcsap::spf {

/// SPF as every test of one engine sees it: with the operator's local records, and worked out once for a call.
class Checker {
public:
    struct LocalRecord {
        std::string text;
        /// "file:line".
        std::string place;
    };

    /// Without local records.
    Checker() = default;
    /// Loads SPFLocalRecords, if it is set. Throws ConfigError.
    Checker(const std::string& local_file, LoadContext& context);

    [[nodiscard]] const Outcome& sender(Call& call) const;
    /// For a test that could not ask early, because it seldom needs SPF.
    [[nodiscard]] const Outcome& sender_on_demand(Call& call) const;
    [[nodiscard]] const Outcome& helo(Call& call) const;
    /// For a domain whose own record decides nothing.
    [[nodiscard]] std::optional<LocalRecord> stand_in(Call& call, const std::string& domain) const;
    /// Tests the sender against the given record.
    [[nodiscard]] Outcome sender_by(Call& call, const std::string& record) const;

private:
    [[nodiscard]] std::optional<LocalRecord> find(Call& call, const std::string& domain, std::string_view scope) const;
    [[nodiscard]] Overrides overrides(Call& call) const;

    std::string file_name_;
    std::optional<List> local_;
};

} // namespace wcsap::spf
