#include "wcsap/cli/commands.h"

namespace wcsap::cli {

std::vector<Subcommand> operator_commands() { return {}; }

} // namespace wcsap::cli
