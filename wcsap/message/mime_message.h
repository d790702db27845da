#pragma once

#include "wcsap/core/text.h"
#include "wcsap/message/message_bytes.h"
#include "wcsap/message/mime_leaf.h"

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace wcsap {

/// A message's headers, and where its parts lie. Their contents stay in the file. Any bytes are a message.
class MimeMessage {
public:
    enum class Excess { none, depth, parts, headers };
    struct Limits {
        int depth = 200;
        int parts = 10'000;
    };

    /// Like each later read of a part, it throws if the file cannot be read.
    MimeMessage(MessageBytes bytes, Limits limits);
    MimeMessage(const MimeMessage&) = delete;
    MimeMessage& operator=(const MimeMessage&) = delete;

    /// The limit that it is over. If there is one, leaves() may lack some.
    [[nodiscard]] Excess excess() const { return excess_; }
    /// In their order, unfolded and decoded.
    [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& headers() const { return headers_; }
    /// The first of that name.
    [[nodiscard]] std::optional<std::string> header(std::string_view name) const;
    /// The addresses in From and Sender.
    [[nodiscard]] Strings authors() const;
    /// Also those of attached messages.
    [[nodiscard]] const std::vector<MimeLeaf>& leaves() const { return leaves_; }
    /// The file names of the parts that hold other parts, such as attached messages.
    [[nodiscard]] const Strings& container_names() const { return container_names_; }

private:
    class Parser;

    MessageBytes bytes_;
    Excess excess_ = Excess::none;
    std::vector<std::pair<std::string, std::string>> headers_;
    /// From and Sender before decoding, which could turn a name into an address.
    Strings author_headers_;
    std::vector<MimeLeaf> leaves_;
    Strings container_names_;
};

} // namespace wcsap
