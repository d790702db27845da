#pragma once

#include "wcsap/core/handle.h"
#include "wcsap/message/text_decoder.h"

#include <iconv.h>

namespace wcsap {

class IconvDecoder final : public TextDecoder {
public:
    /// Null if iconv does not know the character set. `spare` is tried for each character that it lacks.
    static std::unique_ptr<IconvDecoder> open(const std::string& charset, const char* spare = nullptr);

    void take(std::string_view bytes, std::string& text) override;
    void finish(std::string& text) override;

private:
    using Converter = Handle<void, iconv_close>;

    static Converter open_converter(const char* charset);
    /// For the bytes at which the main converter has stopped. Gives how many it has used.
    std::size_t recover(std::string_view bytes, std::string& text);

    Converter main_;
    Converter spare_;
    std::size_t unit_ = 1;
    /// The start of a character that the last piece cut.
    std::string carried_;
};

} // namespace wcsap
