#pragma once

#include "wcsap/core/mailbox.h"
#include "wcsap/core/text.h"

namespace wcsap {

using Phrases = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view word, Phrases words);

/// A reply's words, for whole-word searches. Those inside addresses, host names and URLs count for nothing.
class Wording {
public:
    Wording(std::string_view reply, const Mailbox& asked);

    [[nodiscard]] bool has(Phrases phrases) const;
    /// Like has(), without filler words. "box" stands for any run of words that mean a mailbox, and "asked" for the
    /// address that was asked about.
    [[nodiscard]] bool says(Phrases phrases) const;
    /// A host name or a mail address.
    [[nodiscard]] bool names(std::string_view name) const;
    /// We cannot know our own address from behind a NAT, so any public one may be it.
    [[nodiscard]] bool names_public_address() const { return names_public_address_; }

private:
    void add(std::string_view piece);
    [[nodiscard]] std::string gist() const;

    std::string words_ = " ";
    Strings names_;
    bool names_public_address_ = false;
};

} // namespace wcsap
