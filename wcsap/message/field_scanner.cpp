#include "wcsap/message/field_scanner.h"

#include <algorithm>

namespace wcsap {

std::string_view trim_folding_space(std::string_view text) {
    while (!text.empty() && is_folding_space(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_folding_space(text.back())) text.remove_suffix(1);
    return text;
}

bool FieldScanner::skip_space() {
    const auto before = rest_.size();
    take_while(is_folding_space);
    while (skip_comment()) take_while(is_folding_space);
    return rest_.size() != before;
}

bool FieldScanner::take(char wanted) {
    if (!rest_.starts_with(wanted)) return false;
    skip(1);
    return true;
}

std::string_view FieldScanner::take_while(bool (*passes)(char)) {
    const std::string_view taken(rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), passes));
    skip(taken.size());
    return taken;
}

bool FieldScanner::take_quoted(std::string& text) {
    if (!quotes_close_ || !rest_.starts_with('"')) return false;
    std::string content;
    for (std::size_t i = 1; i < rest_.size(); ++i) {
        if (rest_[i] == '"') {
            text += content;
            skip(i + 1);
            return true;
        }
        if (rest_[i] == '\\' && i + 1 < rest_.size()) ++i;
        content += rest_[i];
    }
    quotes_close_ = false;
    return false;
}

bool FieldScanner::skip_comment() {
    if (!comments_close_ || !rest_.starts_with('(')) return false;
    std::size_t depth = 0;
    for (std::size_t i = 0; i < rest_.size(); ++i) {
        if (rest_[i] == '\\') {
            ++i;
        } else if (rest_[i] == '(') {
            ++depth;
        } else if (rest_[i] == ')' && --depth == 0) {
            skip(i + 1);
            return true;
        }
    }
    comments_close_ = false;
    return false;
}

} // namespace wcsap
