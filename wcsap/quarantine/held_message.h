#pragma once

#include "wcsap/core/ip_address.h"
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

/// Who handed the message over.
struct SmtpClientInfo {
    IpAddress address;
    std::uint16_t port = 0;
    /// Its confirmed reverse name; empty if it has none.
    std::string name{};
    /// Whether the name is empty only because it could not be looked up.
    bool name_unknown = false;
    std::string helo{};
    bool extended = true;
    /// Empty unless it authenticated.
    std::string login{};
};

/// The argument of MAIL or RCPT.
struct SmtpPath {
    /// As it goes between `<` and `>`; empty for the null sender.
    std::string address{};
    /// Such as BODY=8BITMIME or NOTIFY=NEVER.
    Strings parameters{};
    bool operator==(const SmtpPath&) const = default;
};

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

} // namespace wcsap
