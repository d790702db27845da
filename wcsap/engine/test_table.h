#pragma once

#include "filters/access/access_lists.h"
#include "filters/sapspf/checker.h"
#include "wcsap/config/settings.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// What a test is built from.
struct TestParts {
    const Settings& settings;
    LoadContext& context;
    std::shared_ptr<const AccessLists> access;
    std::shared_ptr<const spf::Checker> spf;
};

struct TestEntry {
    std::string_view name;
    bool enabled;
    /// Throws ConfigError.
    std::unique_ptr<Filter> (*make)(const TestParts&);
};

/// Every test that CheckingOrder can name.
std::vector<TestEntry> all_tests(const Settings& settings);

} // namespace wcsap
