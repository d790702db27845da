#pragma once

#include "wcsap/program/subcommand.h"

/// The subcommands that read mail. wcsap hands them over to wcsapd, which has the libraries for it.
namespace wcsap::cli {

Subcommand quarantine_command();
Subcommand train_command();
/// message, explain --message, and a replay that includes the tests of a message.
std::vector<Subcommand> whole_message_commands();

} // namespace wcsap::cli
