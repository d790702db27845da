#pragma once

#include "wcsap/core/smtp_path.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"
#include "wcsap/message/disk.h"
#include "wcsap/scanners/lesson.h"

namespace wcsap {

/// The quarantine's files cannot be read or written. The text is for the operator.
using QuarantineError = DiskError;

/// Where a message stands for one recipient. Only held and junked mail can be listed and read.
enum class HoldState { held, junked, released, expired };
std::string_view name_of(HoldState state);

struct HeldRecipient {
    SmtpPath path;
    HoldState state = HoldState::held;
    /// Who held it, such as "SPF" or "CLAMAV", and why. The reason may quote the sender's text.
    std::string test{};
    std::string reason{};
    /// When the state was last set. Quarantine::hold() fills it in.
    WallTime changed{};
};

/// All that a spool file says besides the message itself.
struct HeldMessage {
    /// 16 hexadecimal digits. Quarantine::hold() fills in the id and the time where they are empty.
    std::string id{};
    WallTime received{};
    SmtpClientInfo client{};
    SmtpPath sender{};
    std::vector<HeldRecipient> recipients{};
    /// Decoded, as UTF-8. The sender's text: escape it.
    std::string subject{};
    /// It holds a virus or a risky attachment, so only the postmaster may release it.
    bool dangerous = false;
    Lesson lesson = Lesson::none;
    /// Of the message, in bytes. Filled in on reading.
    std::uint64_t size = 0;
};

/// An address as the quarantine compares it: in lower case, with the domain in A-labels.
std::string recipient_key(std::string_view address);
/// The same without its +extension.
std::string base_key(std::string_view address);

} // namespace wcsap
