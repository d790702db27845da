#pragma once

#include "wcsap/core/text.h"
#include "wcsap/message/message_bytes.h"

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace wcsap {

using PieceTaker = std::function<bool(std::string_view)>;

enum class TransferEncoding { none, base64, quoted_printable, uuencode };

/// What the Content- headers of a part say. Of two with one name the last counts, but every file name does.
struct PartDescription {
    std::string type;
    std::string charset{};
    std::string boundary{};
    TransferEncoding encoding = TransferEncoding::none;
    bool is_attachment = false;
    Strings file_names{};
    /// From Content-Type, which programs fall back on.
    Strings other_names{};

    /// `value` is unfolded.
    void take_header(std::string_view name, std::string_view value);
    [[nodiscard]] Strings names() const;
};

/// A part that holds no other parts. It lasts as long as its message.
class MimeLeaf {
public:
    MimeLeaf(PartDescription description, const MessageBytes& bytes, std::uint64_t start, std::uint64_t end)
        : description_(std::move(description)), bytes_(&bytes), start_(start), end_(end) {}

    /// Such as "text/plain", in lower case.
    [[nodiscard]] const std::string& type() const { return description_.type; }
    /// Every name that a mail program might save it under, decoded. The usual one comes first.
    [[nodiscard]] Strings names() const { return description_.names(); }
    [[nodiscard]] bool is_attachment() const { return description_.is_attachment; }
    [[nodiscard]] std::uint64_t encoded_size() const { return end_ - start_; }
    /// Without its transfer encoding, until `take` says false.
    void read(const PieceTaker& take) const;
    /// The same in UTF-8, and for HTML without its markup. Pieces may end inside a character.
    void read_text(const PieceTaker& take, bool keep_markup = false) const;

private:
    void read_as_utf8(const PieceTaker& take) const;

    PartDescription description_;
    const MessageBytes* bytes_;
    std::uint64_t start_;
    std::uint64_t end_;
};

} // namespace wcsap
