#pragma once

#include "wcsap/core/text.h"

#include <functional>

namespace wcsap::web {

/// A text file of DataDir: a line that names its format, then a line of words for each row.
class TableFile {
public:
    TableFile(std::string path, std::string_view format_tag) : path_(std::move(path)), format_tag_(format_tag) {}

    /// A missing file has no rows. Another format, or a BadValue from `visit`, is a ConfigError with the place.
    void for_each_row(const std::function<void(const Strings&)>& visit) const;
    /// Throws WriteError.
    void replace(const std::vector<Strings>& rows) const;

private:
    std::string path_;
    std::string_view format_tag_;
};

} // namespace wcsap::web
