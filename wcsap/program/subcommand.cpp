#include "wcsap/program/subcommand.h"

#include "wcsap/core/format.h"
#include "wcsap/engine/review/review.h"

#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

namespace wcsap::cli {

namespace {

bool stderr_is_the_client() {
    struct stat out {};
    struct stat error {};
    // systemd joins both to the journal, but leaves stdin out of it.
    return fstat(STDIN_FILENO, &out) == 0 && fstat(STDERR_FILENO, &error) == 0 && S_ISSOCK(error.st_mode) &&
           out.st_ino == error.st_ino;
}

} // namespace

std::shared_ptr<const Engine> Invocation::load_engine(Engine::Indexes indexes) const {
    LoadContext context;
    const auto source = ConfigSource::locate(config_file, overrides, context.warnings);
    return load_naming_all_errors(source, context, indexes);
}

std::shared_ptr<const Engine> Invocation::load_engine_or_stand_in(Engine::Indexes indexes) const {
    LoadContext context;
    const auto source = ConfigSource::locate(config_file, overrides, context.warnings);
    return std::make_shared<const Engine>(Engine::whole_or_stand_in(source, context, indexes));
}

void print(std::string_view text) { write_all(STDOUT_FILENO, text); }

void print_diagnostic(std::string_view text) {
    if (stderr_is_the_client())
        syslog(LOG_MAIL | LOG_WARNING, "%s", printable_utf8(text).c_str());
    else
        write_all(STDERR_FILENO, format("{}: {}\n", program_invocation_short_name, printable_utf8(text)));
}

void print_warnings(const Strings& warnings) {
    for (const auto& warning : warnings) print_diagnostic("warning: " + warning);
}

} // namespace wcsap::cli
