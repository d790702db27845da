#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/program/arguments.h"

#include <csignal>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace wcsap::cli {
namespace {

void prepare_process() {
    // A closed pipe or a file size limit must give an error, not a death without a reply.
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    // Logs and state hold people's addresses: for the mail server's group, and nobody else.
    umask(S_IRWXO);
    // Otherwise the store could become stdout.
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; ++fd)
        if (fcntl(fd, F_GETFD) < 0) open("/dev/null", O_RDWR);
}

} // namespace

int run_program(const Program& program, int argc, char** argv) {
    prepare_process();
    Arguments arguments(program, {argv + std::min(argc, 1), argv + argc});
    const auto& subcommand = arguments.subcommand();
    Invocation invocation;
    const auto fail = [&](ExitStatus status, std::string_view kind, const Strings& causes) {
        if (subcommand.print_fault != nullptr && !arguments.is_typed_by_hand())
            subcommand.print_fault(invocation, Verdict::local_fault(kind));
        for (const auto& cause : causes) print_diagnostic(cause);
        return status;
    };
    try {
        if (arguments.is_typed_by_hand() && argc <= 1) {
            print(Arguments(program, {"--help"}).parse(invocation).value_or(""));
            return exit_usage;
        }
        const auto text = arguments.parse(invocation);
        if (!text) return subcommand.run(invocation);
        print(*text);
        return exit_ok;
    } catch (const UsageError& fault) {
        return fail(exit_usage, "usage", {format("{} (see --help)", fault.what())});
    } catch (const SetupErrors& faults) {
        const auto status = fail(exit_config, "configuration", faults.errors);
        print_warnings(faults.remarks);
        return status;
    } catch (const ConfigError& fault) {
        return fail(exit_config, "configuration", {fault.what()});
    } catch (const std::exception& fault) {
        return fail(exit_internal, "internal", {fault.what()});
    }
}

} // namespace wcsap::cli
