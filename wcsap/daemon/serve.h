#pragma once

#include "wcsap/program/subcommand.h"

namespace wcsap {

/// wcsapd's main job.
cli::Subcommand serve_command();
/// wcsap hands these over to wcsapd, which has the libraries for them.
cli::Subcommand quarantine_command();
cli::Subcommand train_command();
cli::Subcommand user_command();
cli::Subcommand digest_command();
cli::Subcommand check_files_command();

} // namespace wcsap
