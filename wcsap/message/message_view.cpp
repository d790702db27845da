#include "wcsap/message/message_view.h"

#include "wcsap/message/mime_message.h"
#include "wcsap/message/unicode.h"

#include <algorithm>

namespace wcsap {
namespace {

/// Up to a byte more than `most`, so that a cut shows.
std::string text_of(const std::vector<MimeLeaf>& parts, std::size_t most) {
    std::string text;
    for (const auto& part : parts) {
        if (text.size() > most) break;
        if (!text.empty()) text += text.ends_with('\n') ? "\n" : "\n\n";
        part.read_text([&](std::string_view piece) {
            std::remove_copy(piece.begin(), piece.end(), std::back_inserter(text), '\r');
            return text.size() <= most;
        });
    }
    return text;
}

} // namespace

std::string MessageView::header(std::string_view name) const {
    for (const auto& [key, value] : headers)
        if (iequals(key, name)) return value;
    return "";
}

MessageView view_message(const MessageBytes& bytes, std::size_t most_text) {
    const MimeMessage message(bytes, {});
    MessageView view{.headers = message.headers()};
    std::vector<MimeLeaf> plain;
    std::vector<MimeLeaf> html;
    for (const auto& leaf : message.leaves()) {
        const auto& type = leaf.type();
        const auto names = leaf.names();
        if (!leaf.is_attachment() && names.empty() && (type == "text/plain" || type == "text/html"))
            (type == "text/plain" ? plain : html).push_back(leaf);
        else
            view.attachments.push_back({names.empty() ? "" : names.front(), type, leaf.encoded_size()});
    }
    auto text = text_of(plain, most_text);
    view.text_is_from_html = !html.empty() && text.find_first_not_of(" \t\n") == std::string::npos;
    if (view.text_is_from_html) text = text_of(html, most_text);

    text = valid_utf8(text);
    view.text_is_cut = text.size() > most_text || message.excess() != MimeMessage::Excess::none;
    view.text = valid_utf8(text, most_text);
    return view;
}

} // namespace wcsap
