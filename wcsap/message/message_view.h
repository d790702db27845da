#pragma once

#include "wcsap/core/text.h"
#include "wcsap/message/message_bytes.h"

namespace wcsap {

/// A message decoded for people. All of it is valid UTF-8, and all of it is the sender's text: escape it.
struct MessageView {
    struct Attachment {
        /// Empty if it has none.
        std::string name;
        std::string type;
        /// As it is in the message, encoded.
        std::uint64_t size = 0;
    };

    /// In their order, unfolded.
    std::vector<std::pair<std::string, std::string>> headers;
    /// The plain text parts, with LF line ends. Where there are none, the HTML parts without their markup.
    std::string text;
    bool text_is_from_html = false;
    bool text_is_cut = false;
    std::vector<Attachment> attachments;

    /// The first header of that name, or nothing.
    [[nodiscard]] std::string header(std::string_view name) const;
};

/// Takes any bytes. Throws DiskError if they cannot be read.
MessageView view_message(const MessageBytes& bytes, std::size_t most_text = std::size_t{256} << 10);

} // namespace wcsap
