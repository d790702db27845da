#pragma once

#include "wcsap/dkim/sha256.h"
#include "wcsap/message/header_reader.h"

#include <cstdint>
#include <string>

namespace wcsap::dkim {

/// RFC 6376 3.4.
enum class Form { simple, relaxed };

/// Adds the field in that form, without a line end.
void append_canonical(std::string& text, RawField field, Form form);

struct BodyHash {
    Digest whole{};
    /// For an l= that stops just short of the last CRLF, and so leaves no text unsigned.
    Digest without_last_line_end{};
    /// Of the canonical body.
    std::uint64_t length = 0;
};

/// Hashes a body in one form as it arrives, in constant memory. Pieces may be cut anywhere.
class BodyHasher {
public:
    explicit BodyHasher(Form form) : form_(form) {}

    void add(std::string_view piece);
    BodyHash finish();

private:
    void add_text(std::string_view text);
    void end_line();
    void emit(std::string_view text);
    void buffer(std::string_view bytes);
    void flush();

    Form form_;
    Sha256 hash_;
    std::string buffered_;
    std::uint64_t length_ = 0;
    // Held back, because only what follows tells whether they count.
    std::uint64_t held_line_ends_ = 0;
    bool holds_blank_ = false;
    bool holds_cr_ = false;
};

} // namespace wcsap::dkim
