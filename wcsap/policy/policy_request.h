#pragma once

#include "wcsap/core/request.h"

#include <map>

namespace wcsap {

constexpr std::size_t max_policy_request_size = 65536;

/// One request of Postfix's SMTPD_POLICY_README. Of a repeated attribute, the last counts.
struct PolicyRequest {
    std::map<std::string, std::string, std::less<>> attributes;

    /// Empty if it is absent.
    [[nodiscard]] std::string get(std::string_view name) const;
    /// False before MAIL FROM, and for VRFY and ETRN.
    [[nodiscard]] bool has_sender() const;
    [[nodiscard]] Request to_request() const;
};

/// Cuts a stream of bytes into requests.
class PolicyParser {
public:
    void feed(std::string_view bytes);
    /// The next whole request. Throws BadValue if it is too large.
    std::optional<PolicyRequest> next();
    /// Whether part of a request has come.
    [[nodiscard]] bool is_midway() const { return request_size_ > 0 || start_ < buffer_.size(); }

private:
    std::string buffer_;
    std::size_t start_ = 0;
    PolicyRequest request_;
    std::size_t request_size_ = 0;
};

/// An address as Postfix and OpenSMTPD hand it over, without its quoting, in the form of FROM and RCPT.
std::string requote(std::string_view address);

} // namespace wcsap
