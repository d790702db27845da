// The action `tag`: the mail is delivered, with headers by which the mailbox can file it as junk.
#pragma once

#include "wcsap/core/text.h"
#include "wcsap/core/verdict.h"

namespace wcsap {

/// The flag, then the reason. None unless the verdict tags.
Strings tag_headers(const Verdict& verdict);
bool is_tag_header(std::string_view line);

/// For a mail server that has one copy of a message for all its recipients, and so one set of headers.
class SharedTag {
public:
    /// What the recipients so far have in common: Action::accept, Action::tag, or Action::none before the first.
    explicit SharedTag(Action common = Action::none) : common_(common) {}

    /// The 452 for a recipient with this verdict who needs another copy. Otherwise it counts as taken.
    std::optional<Verdict> objection_to(const Verdict& verdict);
    [[nodiscard]] Action common() const { return common_; }

private:
    Action common_;
};

} // namespace wcsap
