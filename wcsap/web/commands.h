#pragma once

#include "wcsap/program/subcommand.h"

/// wcsap hands these over to wcsapd, which has the libraries for them.
namespace wcsap {

cli::Subcommand user_command();
cli::Subcommand digest_command();

} // namespace wcsap
