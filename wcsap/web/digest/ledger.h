#pragma once

#include "wcsap/config/file.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <functional>
#include <set>

namespace wcsap::web {

/// DataDir/digests/sent-v1.log: who has been told of which message. A digest is written down, and synced, before the
/// mail server can take it, and is struck out only if the server says no. So a crash never makes one go out twice.
///
/// Only one lives at a time; another, in any process, waits for it. Throws ConfigError or WriteError.
class DigestLedger {
public:
    enum class Outcome { taken, not_taken, unknown };

    /// `first_since` is since() if there is no file yet.
    DigestLedger(const std::string& data_folder, WallTime first_since);

    /// Mail that was held before this is not new to anyone.
    [[nodiscard]] WallTime since() const { return since_; }
    [[nodiscard]] bool has_told(const std::string& mailbox, const std::string& id) const;
    /// The mailbox whose digest an earlier run was sending when it died; empty if none.
    [[nodiscard]] const std::string& interrupted() const { return interrupted_; }

    /// Writes the file anew, without the messages that are gone. Must come before begin().
    void tidy(const std::function<bool(const std::string& id)>& is_gone);
    void begin(const std::string& mailbox, const Strings& ids);
    void end(Outcome outcome);

private:
    /// A message's id and a mailbox.
    using Told = std::pair<std::string, std::string>;

    void read();
    void apply(const Strings& words);
    void append(const Strings& words);

    std::string path_;
    FileDescriptor lock_;
    FileDescriptor file_;
    WallTime since_;
    std::set<Told> told_;
    /// What the digest under way has added to told_.
    std::vector<Told> pending_;
    std::string interrupted_;
};

} // namespace wcsap::web
