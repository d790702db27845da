#pragma once

#include "wcsap/engine/engine.h"

namespace wcsap::review {

/// A loaded set-up, asked about in the postmaster's own words: keys, and values as they are written.
class Setup {
public:
    explicit Setup(const Engine& engine);

    [[nodiscard]] const Settings& settings() const { return settings_; }
    [[nodiscard]] const AccessLists& access() const { return access_; }
    /// As it was last given, else the default.
    [[nodiscard]] std::string_view value(std::string_view key) const;
    [[nodiscard]] bool is(std::string_view key, std::string_view text) const { return iequals(value(key), text); }
    [[nodiscard]] bool is_set(std::string_view key) const { return !is(key, "") && !is(key, "none"); }
    [[nodiscard]] bool is_on(std::string_view key) const { return parse_boolean(value(key)).value_or(false); }
    [[nodiscard]] std::int64_t number(std::string_view key) const { return parse_integer(value(key)).value_or(0); }
    /// Whether the test is both in CheckingOrder and enabled.
    [[nodiscard]] bool runs(std::string_view test) const;

    /// The place of the first rule that accepts mail for the postmaster, even if FLT does not run; else empty.
    [[nodiscard]] const std::string& postmaster_rule() const { return postmaster_rule_; }
    [[nodiscard]] bool has_score_rule() const { return has_score_rule_; }

    /// "file:line: Key value", with a secret value left out.
    [[nodiscard]] std::string line_of(std::string_view key) const;

private:
    const Settings& settings_;
    const AccessLists& access_;
    std::vector<std::string_view> running_;
    std::string postmaster_rule_;
    bool has_score_rule_ = false;
};

/// Whether the key is among patterns that stand apart by blanks.
bool is_among(std::string_view key, std::string_view patterns);

} // namespace wcsap::review
