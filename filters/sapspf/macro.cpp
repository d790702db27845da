#include "filters/sapspf/macro.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::spf {
namespace {

/// Only the end of a name counts and a reply is short, so nothing is lost by stopping here.
constexpr std::size_t longest_expansion = 65536;

/// `"." toplabel [ "." ]` at the end of the text.
bool ends_in_top_label(std::string_view text) {
    if (text.ends_with('.')) text.remove_suffix(1);
    const auto dot = text.rfind('.');
    const auto label = dot == std::string_view::npos ? "" : text.substr(dot + 1);
    return !label.empty() && !all_digits(label) && label.front() != '-' && label.back() != '-' &&
           std::all_of(label.begin(), label.end(), [](char c) { return is_alphanumeric(c) || c == '-'; });
}

std::string url_escaped(std::string_view text) {
    std::string escaped;
    for (const char c : text)
        escaped += is_alphanumeric(c) || contains("-._~", {&c, 1}) ? std::string(1, c)
                                                                   : format("%{:02X}", static_cast<unsigned char>(c));
    return escaped;
}

} // namespace

MacroString MacroString::parse(std::string_view text, Grammar grammar) {
    if (!all_printable(text)) throw BadValue("a character is not printable ASCII");
    MacroString result;
    for (auto percent = text.find('%'); percent != std::string_view::npos; percent = text.find('%')) {
        if (percent > 0) result.pieces_.push_back({std::string(text.substr(0, percent))});
        text.remove_prefix(percent + 1);
        const char kind = text.empty() ? '\0' : text.front();
        const auto end = kind == '{' ? text.find('}') : 0;
        if (kind == '%' || kind == '_' || kind == '-')
            result.pieces_.push_back({kind == '%' ? "%" : kind == '_' ? " " : "%20"});
        else if (kind == '{' && end != std::string_view::npos)
            result.pieces_.push_back(parse_macro(text.substr(1, end - 1), grammar));
        else
            throw BadValue("a % begins no macro");
        text.remove_prefix(end + 1);
    }
    const bool ends_in_macro = text.empty() && !result.empty();
    if (grammar == Grammar::domain_spec && !ends_in_macro && !ends_in_top_label(text))
        throw BadValue("the domain is not valid");
    if (!text.empty()) result.pieces_.push_back({std::string(text)});
    return result;
}

MacroString::Piece MacroString::parse_macro(std::string_view inside, Grammar grammar) {
    const std::string_view letters = grammar == Grammar::domain_spec ? "slodiphv" : "slodiphvcrt";
    if (inside.empty() || !contains(letters, lowercase(inside.substr(0, 1))))
        throw BadValue("a macro letter is unknown, or not allowed here");
    Piece macro{.letter = inside.front()};
    inside.remove_prefix(1);
    const auto digits = inside.substr(0, inside.find_first_not_of("0123456789"));
    inside.remove_prefix(digits.size());
    if (!digits.empty()) macro.parts_kept = static_cast<std::size_t>(parse_integer(digits).value_or(INT64_MAX));
    macro.reversed = istarts_with(inside, "r");
    if (macro.reversed) inside.remove_prefix(1);
    if (macro.parts_kept == 0 || inside.find_first_not_of(".-+,/_=") != std::string_view::npos)
        throw BadValue("a macro is malformed");
    if (!inside.empty()) macro.delimiters = inside;
    return macro;
}

std::string MacroString::transform(const Piece& macro, std::string value) {
    Strings parts{""};
    for (const char c : value) {
        if (contains(macro.delimiters, {&c, 1}))
            parts.emplace_back();
        else
            parts.back() += c;
    }
    if (macro.reversed) std::reverse(parts.begin(), parts.end());
    if (parts.size() > macro.parts_kept)
        parts.erase(parts.begin(), parts.end() - static_cast<std::ptrdiff_t>(macro.parts_kept));
    value = join(parts, ".");
    return macro.letter == to_lower(macro.letter) ? value : url_escaped(value);
}

std::string MacroString::expand(const Values& values) const {
    std::string text;
    for (const auto& piece : pieces_) {
        text += piece.letter == 0 ? piece.literal : transform(piece, values(to_lower(piece.letter)));
        if (text.size() > longest_expansion) text.erase(0, text.size() - longest_expansion / 2);
    }
    return text;
}

std::string MacroString::expand_name(const Values& values) const {
    auto name = lowercase(expand(values));
    if (name.ends_with('.')) name.pop_back();
    if (name.size() <= max_domain_length) return name;
    const auto dot = name.find('.', name.size() - max_domain_length - 1);
    return dot == std::string::npos ? "" : name.substr(dot + 1);
}

bool MacroString::names_client() const {
    return std::any_of(pieces_.begin(), pieces_.end(), [](const auto& piece) {
        return to_lower(piece.letter) == 'i' || to_lower(piece.letter) == 'p';
    });
}

bool MacroString::is_chosen_by_client() const {
    return !pieces_.empty() && (to_lower(pieces_.back().letter) == 'h' || to_lower(pieces_.back().letter) == 'l');
}

bool MacroString::has_macros() const {
    return std::any_of(pieces_.begin(), pieces_.end(), [](const auto& piece) { return piece.letter != 0; });
}

} // namespace wcsap::spf
