#pragma once

#include "wcsap/dkim/signature.h"

#include <array>
#include <vector>

namespace wcsap::dkim {

/// What signatures need of a message: its header, and the hashes of its body. Call keep(), end_header(), want(),
/// add_body() and end_body() in this order.
class SignedMessage {
public:
    static constexpr std::size_t most_header_bytes = std::size_t{1} << 20;
    static constexpr std::size_t most_fields = 10'000;

    SignedMessage() = default;
    SignedMessage(const SignedMessage&) = delete;
    SignedMessage& operator=(const SignedMessage&) = delete;

    void keep(RawField field, bool is_cut);
    void end_header();
    /// Has the body hashed as this signature needs it. Each form is hashed once, whatever the number of signatures.
    void want(const Signature& signature);
    void add_body(std::string_view piece);
    void end_body();

    /// False if the header went over a limit, so that only its start was kept.
    [[nodiscard]] bool is_whole() const { return is_whole_; }
    /// From the top.
    [[nodiscard]] std::vector<RawField> fields_named(std::string_view name) const;
    /// Of a form that was wanted.
    [[nodiscard]] const BodyHash& body_hash(Form form) const { return hashes_[static_cast<std::size_t>(form)]; }
    /// Of the fields that h= names, and the signature's own (RFC 6376 3.7).
    [[nodiscard]] Digest header_hash(const Signature& signature) const;

private:
    struct Named {
        std::string_view name;
        RawField field;
    };
    using Range = std::pair<std::vector<Named>::const_iterator, std::vector<Named>::const_iterator>;

    [[nodiscard]] Range range_of(std::string_view name) const;

    std::string header_;
    std::vector<std::size_t> field_sizes_;
    bool is_whole_ = true;
    /// By name, and within a name from the top.
    std::vector<Named> sorted_;
    std::array<std::optional<BodyHasher>, 2> hashers_;
    std::array<BodyHash, 2> hashes_;
};

} // namespace wcsap::dkim
