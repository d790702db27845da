#include "wcsap/message/iconv_decoder.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <utility>

namespace wcsap {
namespace {

/// Takes what it can from the start of `bytes`. Gives 0, EILSEQ, or EINVAL if they end inside a character.
int convert(iconv_t converter, std::string_view& bytes, std::string& text) {
    std::array<char, 4096> room;
    for (;;) {
        auto* from = const_cast<char*>(bytes.data());
        auto* to = room.data();
        auto left = bytes.size();
        auto space = room.size();
        const int error = iconv(converter, &from, &left, &to, &space) == SIZE_MAX ? errno : 0;
        text.append(room.data(), to);
        bytes.remove_prefix(bytes.size() - left);
        if (error != E2BIG) return error;
    }
}

} // namespace

IconvDecoder::Converter IconvDecoder::open_converter(const char* charset) {
    auto* converter = iconv_open("UTF-8", charset);
    return Converter(reinterpret_cast<std::intptr_t>(converter) == -1 ? nullptr : converter);
}

std::unique_ptr<IconvDecoder> IconvDecoder::open(const std::string& charset, const char* spare) {
    auto decoder = std::make_unique<IconvDecoder>();
    decoder->main_ = open_converter(charset.c_str());
    if (spare != nullptr) decoder->spare_ = open_converter(spare);
    if (charset.starts_with("UTF-16")) decoder->unit_ = 2;
    return decoder->main_ ? std::move(decoder) : nullptr;
}

void IconvDecoder::take(std::string_view bytes, std::string& text) {
    const auto joined = std::exchange(carried_, {}).append(bytes);
    for (std::string_view rest = joined; !rest.empty();) {
        const int error = convert(main_.get(), rest, text);
        if (error == EINVAL) {
            carried_ = rest;
            return;
        }
        if (error != 0) rest.remove_prefix(std::min(recover(rest, text), rest.size()));
    }
}

std::size_t IconvDecoder::recover(std::string_view bytes, std::string& text) {
    for (std::size_t length = 1; spare_ && length <= std::min<std::size_t>(2, bytes.size()); ++length)
        if (auto character = bytes.substr(0, length); convert(spare_.get(), character, text) == 0) return length;
    text += replacement_character;
    return unit_;
}

void IconvDecoder::finish(std::string& text) {
    // Hebrew and Vietnamese hold a letter back, in case an accent follows.
    std::string_view none;
    convert(main_.get(), none, text);
    if (!std::exchange(carried_, {}).empty()) text += replacement_character;
}

} // namespace wcsap
