#pragma once

#include "wcsap/config/file.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <functional>

namespace wcsap::tools {

/// LogDir/summaries-v1: files that only save time. One that is missing, stale or damaged reads as nothing, and one that
/// cannot be written is no fault.
class SummaryFolder {
public:
    /// The times of the first and the last call.
    struct Period {
        WallTime first;
        WallTime last;
    };

    explicit SummaryFolder(const std::string& log_folder);

    [[nodiscard]] bool is_writable() const { return writable_; }
    /// `source` stands for all that the file was made from.
    [[nodiscard]] std::optional<Period> period_of(const std::string& name, std::uint64_t source) const;
    [[nodiscard]] std::optional<std::string> load(const std::string& name, std::uint64_t source) const;
    void save(const std::string& name, std::uint64_t source, Period period, std::string_view text) const;
    /// Removes the files that `is_outdated` names. It learns how long ago each was written.
    void prune(const std::function<bool(std::string_view name, Millis age)>& is_outdated) const;

private:
    struct Head;
    [[nodiscard]] std::optional<Head> open_current(const std::string& name, std::uint64_t source) const;

    FileDescriptor folder_;
    bool writable_ = false;
};

} // namespace wcsap::tools
