#pragma once

#include "wcsap/core/smtp.h"
#include "wcsap/core/verdict.h"

namespace wcsap::gateway {

/// One line for the client.
struct Reply {
    int code = 250;
    std::string status = "2.0.0";
    std::string text = "Ok";
    /// The verdict's cause, if it comes from one.
    std::string origin{};

    static Reply of(const Verdict& verdict) { return {verdict.code, verdict.status, verdict.text, verdict.cause}; }
    /// The server's own 4xx or 5xx. Anything else means that it could not be asked, which is a 451.
    static Reply of_refusal(const SmtpReply& reply);
    /// A refusal that names the setting behind it.
    static Reply over_limit(int code, std::string status, std::string_view what, std::string_view setting);

    [[nodiscard]] bool positive() const { return code < 400; }
    /// For the log.
    [[nodiscard]] Verdict verdict(const std::string& cause) const;
    /// Printable ASCII, with the line end.
    [[nodiscard]] std::string line() const;
};

/// Ends the command in hand with this reply. A 421 ends the connection too.
struct Refusal : std::exception {
    explicit Refusal(Reply given) : reply(std::move(given)) {}
    Refusal(int code, std::string status, std::string text) : reply{code, std::move(status), std::move(text)} {}
    [[nodiscard]] const char* what() const noexcept override { return reply.text.c_str(); }

    Reply reply;
};

} // namespace wcsap::gateway
