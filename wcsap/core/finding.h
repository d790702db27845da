#pragma once

#include <string>
#include <string_view>

namespace wcsap {

enum class Action { none, accept, reject, defer, quarantine, tag };

/// Whether the mail goes on to its recipient.
constexpr bool delivers(Action action) { return action == Action::accept || action == Action::tag; }

/// What the settings make of a finding.
struct Response {
    Action action = Action::none;
    int code = 250;
    int points = 0;
    /// With Action::quarantine: into the junk list, and not for review.
    bool junk = false;

    /// 250 decides nothing, 4xx defers and 5xx rejects.
    static constexpr Response of_code(int code) {
        return {code >= 500 ? Action::reject : code >= 400 ? Action::defer : Action::none, code};
    }
    static constexpr Response accept_if(bool wanted) { return {wanted ? Action::accept : Action::none}; }
    static constexpr Response score(int points) { return {Action::none, 250, points}; }
    /// Whether the tests end here. After a tag they go on, so that a later one can still refuse.
    [[nodiscard]] constexpr bool decides() const { return action != Action::none && action != Action::tag; }
    /// Whether it keeps the mail from the inbox, as a tag does too.
    [[nodiscard]] constexpr bool stops_mail() const { return action != Action::none && action != Action::accept; }
    bool operator==(const Response&) const = default;
};

/// What a test found to be true.
struct Finding {
    /// Stable across releases, such as "spf.fail".
    std::string code;
    /// For the SMTP client.
    std::string text{};
    /// For the operator; where it is empty, the text serves.
    std::string detail{};
    /// Subject and detail of the RFC 3463 code; the reply code supplies the class.
    std::string status = "7.1";
    Response response{};
    /// The setting, or the rule's place, that chose the response.
    std::string setting{};
    /// Could not find out. The chain never lets this reject or add points.
    bool uncertain = false;

    [[nodiscard]] const std::string& description() const { return detail.empty() ? text : detail; }
    bool operator==(const Finding&) const = default;
};

/// A test's finding after a DNS failure. It decides nothing.
inline Finding could_not_find_out(const std::string& test, const std::string& what) {
    return {.code = test + ".unknown", .detail = what + " could not be looked up", .uncertain = true};
}

} // namespace wcsap
