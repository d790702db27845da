#pragma once

#include "wcsap/quarantine/held_message.h"

/// The grammar of the client's commands. What breaks it throws Refusal.
namespace wcsap::gateway {

/// RFC 4954 4 asks for the most.
constexpr std::size_t max_command_length = 12288;

struct Command {
    /// In upper case.
    std::string verb;
    std::string argument;

    /// The line has no line end.
    static Command parse(std::string_view line);
};

/// What follows MAIL or RCPT.
struct PathArgument {
    /// The address is as it was written, less any source route, and is not checked yet. Each parameter is one that
    /// we know, well-formed, given once, and has its name in upper case.
    SmtpPath path;
    bool had_route = false;

    static PathArgument of_mail(std::string_view argument);
    static PathArgument of_rcpt(std::string_view argument);

    /// Empty for a parameter without a value.
    [[nodiscard]] std::optional<std::string> parameter(std::string_view name) const;
    /// SIZE, or 0.
    [[nodiscard]] std::uint64_t declared_size() const;
};

/// The extension that a parameter belongs to, as EHLO names it.
std::string_view extension_of(std::string_view parameter);

} // namespace wcsap::gateway
