#pragma once

#include "filters/message/content/content_rules.h"
#include "wcsap/config/settings.h"
#include "wcsap/core/finding.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/message/mime_message.h"

/// The checks of a whole message. Each may throw ScannerDown or QuarantineError.
namespace wcsap {

/// What a check found, and what the settings make of it. The finding's own response is not used.
struct Detection {
    Finding finding;
    Treatment treatment = Treatment::off;
};
using Detections = std::vector<Detection>;

struct Specimen {
    const Settings& settings;
    const Mailbox& sender;
    /// As the client sent it.
    const MessageBytes& bytes;
    const MimeMessage& mime;
    /// Null if there are none.
    const ContentRules* rules = nullptr;
    /// For files that a check needs while it runs.
    std::string scratch_folder{};
};

/// Each gives nothing if it is switched off or does not apply. What finds no fault says so, with Treatment::off.
Detections check_viruses(const Specimen& specimen);
Detections check_attachments(const Specimen& specimen);
Detections check_headers(const Specimen& specimen);
Detections check_backscatter(const Specimen& specimen);
Detections check_content(const Specimen& specimen);
Detections check_spam(const Specimen& specimen);

} // namespace wcsap
