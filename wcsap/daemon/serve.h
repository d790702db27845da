#pragma once

#include "wcsap/program/subcommand.h"

namespace wcsap {

/// wcsapd's main job.
cli::Subcommand serve_command();
/// wcsap check-config hands over to it.
cli::Subcommand check_files_command();

} // namespace wcsap
