#pragma once

#include "wcsap/program/subcommand.h"

/// Man pages, made from the same tables as --help and the parser.
namespace wcsap::cli {

std::string program_manual(const Program& program);
/// wcsap.ini(5).
std::string settings_manual();

} // namespace wcsap::cli
