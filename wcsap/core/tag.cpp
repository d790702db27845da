#include "wcsap/core/tag.h"

#include "wcsap/core/call.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {
constexpr std::string_view flag_header = "X-Spam-Flag: YES";
constexpr std::string_view reason_header_name = "X-WCSAP-Tag";
} // namespace

Strings tag_headers(const Verdict& verdict) {
    if (verdict.action != Action::tag) return {};
    return {std::string(flag_header), header_line(reason_header_name, format("{}: {}", verdict.test, verdict.reason))};
}

bool is_tag_header(std::string_view line) {
    return line == flag_header || line.substr(0, line.find(':')) == reason_header_name;
}

std::optional<Verdict> SharedTag::objection_to(const Verdict& verdict) {
    if (!delivers(verdict.action)) return std::nullopt;
    if (common_ == Action::none) common_ = verdict.action;
    if (common_ == verdict.action) return std::nullopt;
    return Verdict::of_separate_message("tag");
}

} // namespace wcsap
