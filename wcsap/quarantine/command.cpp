#include "wcsap/core/errors.h"
#include "wcsap/daemon/serve.h"

namespace wcsap {

cli::Subcommand quarantine_command() {
    return {.name = "quarantine", .summary = "Not built yet.", .run = [](const cli::Invocation&) -> int {
                throw UsageError("not built yet");
            }};
}

} // namespace wcsap
