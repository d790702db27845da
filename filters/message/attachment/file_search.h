#pragma once

#include "filters/message/specimen.h"

namespace wcsap {

struct FileVisitor {
    /// `where` is empty, or reads " in ATTACHMENT". `spares_com`: a .com at the name's end is a domain's.
    std::function<void(std::string_view name, const std::string& where, bool spares_com)> take;
    /// At most once, for the first attachment that could not be searched to its end.
    std::function<void(const std::string& shown)> give_up;
};

/// Finds the name of every file in the message, also inside zip files and attached messages. Throws DiskError.
void search_files(const Specimen& message, const GatewaySettings& settings, const FileVisitor& visitor);

} // namespace wcsap
