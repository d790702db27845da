#pragma once

#include "wcsap/config/sections/gateway.h"
#include "wcsap/core/format.h"
#include "wcsap/core/message_filter.h"
#include "wcsap/message/mime_message.h"

namespace wcsap {

/// What a Question may look at. Reading it may throw DiskError.
struct Specimen {
    /// As the client sent it.
    const MessageBytes& bytes;
    const MimeMessage& mime;
    /// For files that are needed during the look.
    std::string scratch_folder{};
    std::span<const std::unique_ptr<MessageWatcher>> watchers{};

    /// The one that MessageFilter::watch() gave. It has taken the whole message.
    template <class Watcher> [[nodiscard]] Watcher& watcher() const {
        for (const auto& known : watchers)
            if (auto* wanted = dynamic_cast<Watcher*>(known.get())) return *wanted;
        throw std::logic_error("a test has no watcher");
    }
};

/// What a setting such as SpamAction makes of a finding.
constexpr Response response_to(Treatment treatment) {
    if (treatment == Treatment::reject) return Response::of_code(550);
    if (treatment == Treatment::tag) return {Action::tag};
    return {.action = treatment >= Treatment::quarantine ? Action::quarantine : Action::none,
            .junk = treatment == Treatment::junk};
}

/// One word for the settings that an answer hangs on, for Question::still_holds.
inline std::string fingerprint(std::string_view label, std::string_view settings) {
    return format("{}={:08x}", label, stable_hash(settings) >> 32U);
}

} // namespace wcsap
