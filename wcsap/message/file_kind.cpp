#include "wcsap/message/file_kind.h"

#include "wcsap/core/text.h"
#include "wcsap/message/unicode.h"

#include <algorithm>

namespace wcsap {
namespace {

bool starts_with_any(std::string_view start, std::initializer_list<std::string_view> signatures) {
    return std::any_of(signatures.begin(), signatures.end(), [&](auto known) { return start.starts_with(known); });
}

/// One label is not enough, since setup.com has one too. Nor is a second that poses as the extension.
bool reads_as_address_or_host(std::string_view name) {
    const auto words = tokens(name, " /\\");
    if (words.empty()) return false;
    const auto labels = tokens(words.back(), ".");
    if (contains(words.back(), "@")) return true;
    return labels.size() > 2 && !contains(" doc docx gif htm html jpeg jpg pdf png ppt pptx rtf txt xls xlsx zip ",
                                          ' ' + lowercase(labels[labels.size() - 2]) + ' ');
}

} // namespace

bool has_extension(std::string_view name, std::string_view extension) {
    const auto folded = fold_case(name);
    // Windows drops the dots and blanks at the end of a name.
    const auto kept = std::string_view(folded).substr(0, folded.find_last_not_of(". \t\r\n") + 1);
    return kept.ends_with(extension) && kept.substr(0, kept.size() - extension.size()).ends_with('.');
}

bool starts_like_zip(std::string_view start) { return start.starts_with("PK\x03\x04"); }

// Windows runs an EXE file that is called .com. A true COM file has no signature, but most begin with a jump.
bool starts_like_program(std::string_view start) { return starts_with_any(start, {"MZ", "ZM", "\xE9", "\xEB"}); }

bool is_named_after_domain(std::string_view name, std::string_view start) {
    return starts_with_any(start, {"\x89PNG", "\xFF\xD8\xFF", "GIF8", "%PDF"}) ||
           (!starts_like_program(start) && reads_as_address_or_host(name));
}

} // namespace wcsap
