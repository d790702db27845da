#pragma once

#include "wcsap/program/subcommand.h"

namespace wcsap {

/// wcsapd's main job.
cli::Subcommand serve_command();
/// wcsap hands these over to wcsapd, which has the libraries for them.
cli::Subcommand quarantine_command();
cli::Subcommand user_command();

} // namespace wcsap
