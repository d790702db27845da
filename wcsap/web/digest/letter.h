#pragma once

#include "wcsap/web/digest/links.h"
#include "wcsap/web/letters.h"

namespace wcsap::web {

/// One held message. All but the id and the time is a stranger's text.
struct DigestEntry {
    std::string id;
    WallTime received{};
    std::string subject{};
    /// The From header, decoded.
    std::string author{};
    std::string sender{};
    Strings recipients{};
    std::string reason{};
    bool dangerous = false;
};

struct Digest {
    std::string mailbox;
    std::vector<DigestEntry> entries;
    /// Where the news takes several letters.
    std::size_t part = 1;
    std::size_t parts = 1;
};

/// A stranger's text as one short line, in which mail programs find no web address to make a link of.
std::string inert_line(std::string_view text);

/// In plain text and in HTML, both 7-bit.
Letter digest_letter(const Settings& settings, const LinkKey& key, const Digest& digest, WallTime now);

} // namespace wcsap::web
