#pragma once

#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

namespace wcsap::web {

struct AuditEntry {
    WallTime time;
    /// The account; "-" if there is none.
    std::string who;
    /// The client's address, or "command".
    std::string where;
    /// Stable across releases, such as "mail.release".
    std::string action;
    Strings details{};

    [[nodiscard]] std::string line() const;
    bool operator==(const AuditEntry&) const = default;
};

/// Who runs this command, for an entry. Ask before root is dropped.
std::string command_user();

/// LogDir/audit-v1.log, which only grows.
class AuditTrail {
public:
    explicit AuditTrail(const std::string& log_folder) : path_(log_folder + "/audit-v1.log") {}

    /// If it fails, gives a warning that holds the line.
    [[nodiscard]] std::optional<std::string> append(const AuditEntry& entry) const;
    /// The newest first, of the lines in the last 4 MiB that hold `sought`.
    [[nodiscard]] std::vector<AuditEntry> recent(std::string_view sought, std::size_t most) const;

private:
    std::string path_;
};

} // namespace wcsap::web
