#include "wcsap/message/mime_leaf.h"

#include "wcsap/message/charset_guess.h"
#include "wcsap/message/content_header.h"
#include "wcsap/message/gmime.h"
#include "wcsap/message/html_text.h"
#include "wcsap/message/lenient_base64.h"
#include "wcsap/message/text_decoder.h"
#include "wcsap/message/unicode.h"

#include <algorithm>
#include <array>

namespace wcsap {
namespace {

std::string media_type_of(std::string_view value) {
    const auto type = valid_utf8(content_header::keyword(value));
    if (contains(type, "/") && !type.starts_with('/') && !type.ends_with('/')) return type;
    return type.empty() || type.starts_with("text") ? "text/plain" : "application/octet-stream";
}

TransferEncoding transfer_encoding_of(std::string_view value) {
    const auto name = content_header::keyword(value);
    if (name == "base64") return TransferEncoding::base64;
    if (name == "quoted-printable") return TransferEncoding::quoted_printable;
    return name == "uuencode" || name == "x-uuencode" || name == "x-uue" ? TransferEncoding::uuencode
                                                                         : TransferEncoding::none;
}

class TransferDecoder {
public:
    explicit TransferDecoder(TransferEncoding encoding) : encoding_(encoding) {
        // Not GMime's base64, which stops at the first padding.
        if (encoding == TransferEncoding::none || encoding == TransferEncoding::base64) return;
        start_gmime();
        filter_.reset(g_mime_filter_basic_new(encoding == TransferEncoding::uuencode
                                                  ? GMIME_CONTENT_ENCODING_UUENCODE
                                                  : GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE,
                                              FALSE));
    }

    /// The result lasts until the next call.
    std::string_view take(std::span<char> piece) {
        if (encoding_ == TransferEncoding::none) return {piece.data(), piece.size()};
        if (encoding_ == TransferEncoding::base64) {
            decoded_.clear();
            base64_.take({piece.data(), piece.size()}, decoded_);
            return decoded_;
        }
        char* decoded = nullptr;
        std::size_t length = 0;
        std::size_t unused = 0;
        g_mime_filter_filter(filter_.get(), piece.data(), piece.size(), 0, &decoded, &length, &unused);
        return {decoded, length};
    }

private:
    TransferEncoding encoding_;
    LenientBase64 base64_;
    std::string decoded_;
    GlibObject<GMimeFilter> filter_;
};

} // namespace

void PartDescription::take_header(std::string_view name, std::string_view value) {
    const auto add = [&](Strings& names, std::string_view parameter) {
        for (auto& reading : content_header::readings(value, parameter)) names.push_back(std::move(reading));
    };
    if (iequals(name, "Content-Type")) {
        type = media_type_of(value);
        charset = content_header::parameter(value, "charset");
        boundary = content_header::parameter(value, "boundary");
        add(other_names, "name");
    } else if (iequals(name, "Content-Disposition")) {
        is_attachment = content_header::keyword(value) == "attachment";
        add(file_names, "filename");
    } else if (iequals(name, "Content-Transfer-Encoding")) {
        encoding = transfer_encoding_of(value);
    }
}

Strings PartDescription::names() const {
    auto all = file_names;
    all.insert(all.end(), other_names.begin(), other_names.end());
    return all;
}

void MimeLeaf::read(const PieceTaker& take) const {
    TransferDecoder decoder(description_.encoding);
    std::array<char, 8192> room;
    for (auto position = start_; position < end_;) {
        const auto count =
            bytes_->read_at(position, {room.data(), std::min<std::size_t>(room.size(), end_ - position)});
        position += count;
        const auto piece = decoder.take({room.data(), count});
        if (!piece.empty() && !take(piece)) return;
    }
}

void MimeLeaf::read_as_utf8(const PieceTaker& take) const {
    std::string start;
    read([&](std::string_view piece) { return start.append(piece, 0, 3).size() < 3; });
    auto decoder = TextDecoder::of_label(description_.charset, start);
    if (!decoder) {
        CharsetGuess guess;
        read([&](std::string_view piece) {
            guess.take(piece);
            return true;
        });
        decoder = TextDecoder::of_guess(guess.is_windows_1252());
    }
    std::string text;
    bool wanted = true;
    read([&](std::string_view piece) {
        decoder->take(piece, text);
        wanted = take(text);
        text.clear();
        return wanted;
    });
    decoder->finish(text);
    if (wanted && !text.empty()) take(text);
}

void MimeLeaf::read_text(const PieceTaker& take, bool keep_markup) const {
    if (keep_markup || type() != "text/html") return read_as_utf8(take);
    HtmlText html;
    read_as_utf8([&](std::string_view piece) { return take(html.take(piece)); });
}

} // namespace wcsap
