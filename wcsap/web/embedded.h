#pragma once

#include <span>
#include <string_view>

namespace wcsap::web {

struct EmbeddedFile {
    std::string_view name;
    std::string_view text;
};

/// The files of templates/ and assets/.
std::span<const EmbeddedFile> embedded_files();

} // namespace wcsap::web
