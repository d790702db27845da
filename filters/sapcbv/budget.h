#pragma once

#include "wcsap/config/sections/cbv.h"
#include "wcsap/core/call.h"

namespace wcsap {

/// Takes one probe from the hour's budget of `whom`. False if it is spent, or if the store cannot count.
bool take_from_budget(Call& call, const std::string& whom, int per_hour);

/// Why this address must not be called; empty if it may be.
std::string reason_not_to_call(Call& call, const IpAddress& address, const ProbeSettings& settings);

/// Notices when no domain at all takes our connections, which means that the fault is ours.
class OutboundWatch {
public:
    OutboundWatch(Call& call, int threshold) : call_(call), threshold_(static_cast<std::size_t>(threshold)) {}

    void record_connection();
    void record_failure(const std::string& domain);
    /// Also true if the store cannot say.
    bool may_be_blocked();

private:
    Call& call_;
    std::size_t threshold_;
};

} // namespace wcsap
