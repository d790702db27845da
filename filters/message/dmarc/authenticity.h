#pragma once

#include "filters/message/dmarc/verification.h"
#include "filters/sapspf/checker.h"
#include "wcsap/config/sections/dmarc.h"
#include "wcsap/core/message_call.h"
#include "wcsap/dmarc/evaluate.h"

namespace wcsap {

/// Whether somebody's word answers for a message that SPF or DMARC would stop.
struct Voucher {
    enum class Kind { none, unknown, signature, sealer };
    Kind kind = Kind::none;
    /// The signer or the sealer.
    std::string domain{};

    [[nodiscard]] bool holds() const { return kind >= Kind::signature; }
};

/// What SPF, the signatures and DNS show of one message, for one recipient.
struct Authenticity {
    Verification verification;
    /// Of the envelope's sender.
    spf::Outcome spf{};
    /// Those that SPF or a signature confirmed, or might have.
    std::vector<dmarc::Identifier> identifiers{};
    dmarc::Evaluation dmarc{};
    /// The SPF fail that has waited for the message, and whose word lifts it.
    std::optional<Finding> waiting{};
    Voucher against_spf{};
    Voucher against_dmarc{};

    /// Worked out once for a call.
    static const Authenticity& of(MessageCall& call, const DmarcSettings& settings, const spf::Checker& checker);
};

} // namespace wcsap
