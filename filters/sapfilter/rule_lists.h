#pragma once

#include "wcsap/config/list.h"

#include <map>

namespace wcsap::rules {

/// The list files that a file of rules names, each opened once for each thing that is sought in it.
class RuleLists {
public:
    explicit RuleLists(std::string folder) : folder_(std::move(folder)) {}

    [[nodiscard]] const std::string& folder() const { return folder_; }
    [[nodiscard]] std::string path_of(std::string_view name) const { return resolve_path(folder_, name); }
    /// Throws ConfigError.
    const List& open(const std::string& path, Sought sought, LoadContext& context);
    /// Call it after the last rule.
    void give_notes(LoadContext& context) const;

private:
    std::string folder_;
    std::map<std::string, std::map<Sought, List>> lists_;
};

} // namespace wcsap::rules
