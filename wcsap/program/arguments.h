#pragma once

#include "wcsap/program/subcommand.h"

namespace wcsap::cli {

/// A command line, with the NAME=value parameters taken out before any option parser can misread a value.
class Arguments {
public:
    Arguments(const Program& program, Strings words);

    /// Fills `invocation`. Gives text to print instead of running, for --help and --version. Throws UsageError.
    std::optional<std::string> parse(Invocation& invocation);
    [[nodiscard]] const Subcommand& subcommand() const { return subcommand_; }
    /// Whether this is the main job without a client to judge. No mail server calls that, so it gets no SMTP reply.
    [[nodiscard]] bool is_typed_by_hand() const;

private:
    /// Gives the words that are not parameters.
    Strings take_parameters(Request& request) const;

    const Program& program_;
    Strings words_;
    Subcommand subcommand_;
};

/// CLI11 over the words that are left.
std::optional<std::string> parse_options(const Program& program, const Subcommand& subcommand, Strings words,
                                         Invocation& invocation);

} // namespace wcsap::cli
