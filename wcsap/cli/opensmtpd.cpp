#include "wcsap/cli/commands.h"
#include "wcsap/policy/opensmtpd_filter.h"

#include <unistd.h>

namespace wcsap::cli {
namespace {

int run_opensmtpd(const Invocation& invocation) {
    Runtime runtime(invocation.load_engine(), print_diagnostic);
    OpenSmtpdFilter(runtime, STDOUT_FILENO).serve(STDIN_FILENO);
    return exit_ok;
}

} // namespace

Subcommand opensmtpd_command() {
    return {
        .name = "opensmtpd", .summary = "Serve OpenSMTPD's filter protocol on stdin and stdout.", .run = run_opensmtpd};
}

} // namespace wcsap::cli
