#pragma once

#include "wcsap/config/expression.h"
#include "wcsap/config/list.h"
#include "wcsap/core/finding.h"
#include "wcsap/core/request.h"

#include <variant>

namespace wcsap::rules {

/// A parameter, a part of one, or the sender's SPF result.
struct Field {
    enum class Part { whole, user, domain, spf };
    Parameter parameter;
    Part part = Part::whole;

    /// The name between the percent signs, in any case.
    static std::optional<Field> find(std::string_view name);
    static std::vector<std::string_view> names();
    /// With its percent signs.
    [[nodiscard]] std::string name() const;
    [[nodiscard]] Sought sought() const;
    [[nodiscard]] bool is_ip_address() const { return sought() == Sought::address; }
    bool operator==(const Field&) const = default;
};

/// Text with fields in it. A field's value is only ever data.
using Template = std::vector<std::variant<std::string, Field>>;
/// Percent signs that enclose no field's name stay text.
Template parse_template(std::string_view text);
bool has_fields(const Template& text);

enum class Relation { less, less_or_equal, greater, greater_or_equal };

struct Equals {
    Template pattern;
};
struct InList {
    List list;
    /// Empty for a list in the rule itself.
    std::string file;
    /// Whether being in the list works for the sender. A line's own action counts only on its own side.
    bool favours = false;
};
struct Matches {
    Expression expression;
};
/// `%HDN% = unknown`.
struct Nameless {};
struct Compares {
    Relation relation;
    Template limit;
};

struct Comparison {
    Field field;
    /// `!=` and `not in`. Unlike `not`, they are false for a parameter that was not passed.
    bool negated = false;
    std::variant<Equals, InList, Matches, Compares, Nameless> test;
    /// For a review: the values or entries as they are read, unless they hold fields or come from a file.
    Strings values{};
    /// Written with `in`.
    bool is_list = false;
    /// None of its values can match, and the parser has said so.
    bool is_hopeless = false;
};

struct Condition {
    enum class Kind { all_of, any_of, none_of, comparison };
    /// With no parts, all_of is always true.
    Kind kind = Kind::all_of;
    std::vector<Condition> parts{};
    std::optional<Comparison> comparison{};
};

struct Rule {
    /// "file:line".
    std::string place;
    int line = 0;
    std::string source;
    Response response;
    std::string status = "7.1";
    Strings skipped_tests;
    Template reason;
    Condition condition;

    /// Whether a match is in the sender's favour.
    [[nodiscard]] bool is_lenient() const {
        return response.action == Action::accept || response.points < 0 || !skipped_tests.empty();
    }
};

constexpr int deepest_nesting = 32;

/// Parses the decoded text of the file at `path`, and loads the lists that it names. Errors, warnings and remarks
/// on single values go to the context; review() finds the rest.
std::vector<Rule> parse_rules(std::string_view text, const std::string& path, LoadContext& context);

} // namespace wcsap::rules
