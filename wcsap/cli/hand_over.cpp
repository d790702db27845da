#include "wcsap/cli/commands.h"
#include "wcsap/core/format.h"

#include <unistd.h>

namespace wcsap::cli {

void hand_over(std::string subcommand, Strings words) {
    const auto program = daemon_program();
    // Its messages begin with the name that was typed.
    std::vector<char*> arguments{program_invocation_name, subcommand.data()};
    for (auto& word : words) arguments.push_back(word.data());
    arguments.push_back(nullptr);
    execv(program.c_str(), arguments.data());
    throw std::runtime_error(format("cannot run {}: {}", program, error_text(errno)));
}

std::vector<Subcommand> handed_over_commands() {
    return {{.name = "quarantine",
             .summary = "List, show, release or junk held mail.",
             .run = [](const Invocation& invocation) -> int { hand_over("quarantine", invocation.operands); },
             .hands_over = true},
            {.name = "digest",
             .summary = "Mail each recipient what was newly held for them.",
             .run = [](const Invocation& invocation) -> int { hand_over("digest", invocation.operands); },
             .hands_over = true},
            {.name = "train",
             .summary = "Teach Bogofilter from an mbox or a Maildir.",
             .run = [](const Invocation& invocation) -> int { hand_over("train", invocation.operands); },
             .hands_over = true},
            {.name = "user",
             .summary = "Manage the web manager's accounts.",
             .run = [](const Invocation& invocation) -> int { hand_over("user", invocation.operands); },
             .hands_over = true}};
}

} // namespace wcsap::cli
