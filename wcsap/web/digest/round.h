#pragma once

#include "wcsap/engine/engine.h"

namespace wcsap::web {

struct DigestOrder {
    /// Only say who would get a digest.
    bool dry_run = false;
    /// If set, whoever reads this address gets all that is held for them, told or not, and nobody else gets anything.
    std::string again_for{};
};

/// What became of one letter.
struct DigestResult {
    enum class Status {
        sent,
        due,        ///< In a dry run.
        turned_off, ///< By the recipient.
        deferred,   ///< The next round tries again,
        refused,    ///< also after a 5xx, which may be the postmaster's slip.
        unknown     ///< The server may have taken it, so it is not sent again.
    };

    std::string mailbox;
    Status status;
    std::size_t messages = 0;
    /// The server's reply, or what went wrong.
    std::string cause{};
};

struct DigestObserver {
    std::function<void(const DigestResult&)> result;
    std::function<void(const std::string&)> warn;
};

/// Mails each recipient what has been newly held for them. The settings must be free of digest_errors().
void send_digests(const Engine& engine, const DigestOrder& order, const DigestObserver& observer);

} // namespace wcsap::web
