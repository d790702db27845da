#include "wcsap/config/expression.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/text.h"

#include <re2/re2.h>

namespace wcsap {

Expression::Expression(std::string_view text) {
    RE2::Options options(RE2::Quiet);
    options.set_case_sensitive(false);
    options.set_max_mem(1 << 20);
    compiled_ = std::make_shared<const RE2>(std::string(text), options);
    if (!compiled_->ok())
        throw BadValue("bad regular expression: " + printable(compiled_->error(), 120) +
                       (text.starts_with('*') ? "; in an expression, .* stands for any text" : ""));
}

bool Expression::is_found_in(std::string_view text) const {
    // RE2's "." does not match an invalid byte, which would let a client slip past a rule.
    return RE2::PartialMatch(is_utf8(text) ? std::string(text) : printable_utf8(text), *compiled_);
}

std::optional<Expression::Slashed> Expression::slashed_at(std::string_view line) {
    if (!line.starts_with('/')) return std::nullopt;
    for (std::size_t i = 1; i < line.size(); i += line[i] == '\\' ? 2 : 1) {
        if (line[i] != '/') continue;
        const auto end = i + 1 + (line.substr(i + 1).starts_with('i') ? 1 : 0);
        if (end == line.size() || contains(" \t;#)", line.substr(end, 1))) return Slashed{line.substr(1, i - 1), end};
    }
    return std::nullopt;
}

} // namespace wcsap
