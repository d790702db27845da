#pragma once

#include "wcsap/core/call.h"
#include "wcsap/dmarc/record.h"

namespace wcsap::dmarc {

/// The outcome of a search for a record.
struct Discovery {
    /// Where the record is, or the domain whose look-up failed.
    std::string domain{};
    std::optional<Record> record{};
    bool failed = false;
};

DnsQuestion record_question(const std::string& domain);
/// The one DMARC record in an answer. Two count as none.
std::optional<Record> record_in(const DnsAnswer& answer);
/// Names the questions of a walk from this domain.
void ask_for_walk(Call& call, const std::string& domain);

/// The record that governs mail from this domain: its own, its organization's or its public suffix's (4.10.1).
Discovery discover_policy(Call& call, const std::string& domain);
/// Nothing if a look-up failed (4.10.2).
std::optional<std::string> organizational_domain(Call& call, const std::string& domain);

} // namespace wcsap::dmarc
