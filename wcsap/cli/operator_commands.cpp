#include "wcsap/cli/operator_commands.h"

#include "wcsap/cli/commands.h"
#include "wcsap/config/file.h"
#include "wcsap/config/kinds.h"
#include "wcsap/log/daily_log.h"
#include "wcsap/program/hints.h"
#include "wcsap/tools/logs/input_file.h"

#include <cerrno>
#include <cstdlib>
#include <sys/stat.h>
#include <unistd.h>

namespace wcsap::cli {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

bool is_capable_terminal(int fd) {
    const char* kind = getenv("TERM");
    return isatty(fd) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

/// By its name or its beginning, which may be the end of a block that was cut off.
bool may_be_a_log(const std::string& path) {
    constexpr std::size_t enough = std::size_t{1} << 20;
    if (!DailyLog::date_of(path).empty()) return true;
    std::string start = "\n";
    const auto has_call = [&] { return contains(start, "\ncall "); };
    const auto fault = tools::read_input(path, [&](std::string_view bytes, std::int64_t /*offset*/) {
        start += bytes;
        return start.size() < enough && !has_call();
    });
    return fault || start.size() == 1 || start.size() >= enough || has_call();
}

Strings logs_at(const std::string& path) {
    if (path == "-") return {path};
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0)
        throw UsageError(format("cannot read {}: {}{}", path, error_text(errno), hint_for_operand(path)));
    if (S_ISREG(status.st_mode) && !may_be_a_log(path))
        throw UsageError(format("{} is not a log of wcsap{}", path, hint_for_operand(path)));
    return S_ISDIR(status.st_mode) ? DailyLog(path, 0).files() : Strings{path};
}

} // namespace

std::vector<Subcommand> operator_commands() {
    return {explain_command(), why_command(), replay_command(), report_command(), doctor_command(), state_command()};
}

tools::Colour stdout_colour() {
    const char* unwanted = getenv("NO_COLOR");
    return is_capable_terminal(STDOUT_FILENO) && (unwanted == nullptr || *unwanted == '\0') ? tools::Colour::on
                                                                                            : tools::Colour::off;
}

void print_whole(std::string_view text) {
    // A reader such as head(1) may leave early.
    if (!write_all(STDOUT_FILENO, text) && errno != EPIPE)
        throw std::runtime_error("cannot write the output: " + error_text(errno));
}

std::size_t number_option(const Invocation& invocation, std::string_view name, std::size_t usual, std::int64_t most) {
    if (!invocation.has(name)) return usual;
    return static_cast<std::size_t>(
        reading(name, [&] { return kinds::parse_number(invocation.value(name), 0, most); }));
}

std::shared_ptr<const Engine> load_despite_errors(const Invocation& invocation) {
    auto engine = invocation.load_engine_or_stand_in(Engine::Indexes::in_memory);
    for (const auto& error : engine->loaded().errors) {
        // The operator can mend this one at once, and the output might mislead without it.
        if (error.starts_with("--set")) throw ConfigError(error);
        print_warnings({error + " (going on without the rules and lists)"});
    }
    return engine;
}

tools::LogSelection select_logs(const Invocation& invocation, const Settings& settings, const Strings& named) {
    const auto moment = [&](std::string_view option, WallTime usual) {
        if (!invocation.has(option)) return usual;
        return reading(option, [&] { return tools::parse_moment(invocation.value(option), wall_time()); });
    };
    auto selection = tools::LogSelection::of_site(settings, moment(since_option.name, WallTime::min()));
    selection.until = moment(until_option.name, WallTime::max());
    if (selection.until <= selection.since) throw UsageError("--until must be later than --since");
    const auto& folder = settings.general.log_folder;
    if (named.empty() && access(folder.c_str(), R_OK | X_OK) != 0 && errno != ENOENT)
        throw ConfigError(format("cannot read the LogDir {}: {}", folder, error_text(errno)));
    if (!named.empty()) selection.files.clear();
    for (const auto& path : named)
        for (auto& file : logs_at(path)) selection.files.push_back(std::move(file));
    if (selection.files.empty())
        print_warnings({format("there are no logs{} in {}", invocation.has(since_option.name) ? " of that period" : "",
                               named.empty() ? folder : join(named, ", "))});
    return selection;
}

Progress::Progress(tools::LogSelection& selection) : next_(deadline_in(500ms)) {
    if (!is_capable_terminal(STDERR_FILENO)) return;
    selection.progress = [this](double share) {
        if (SteadyClock::now() < next_) return true;
        next_ = deadline_in(200ms);
        shown_ = true;
        // Of a pipe, the size is not known.
        write_all(STDERR_FILENO, format("{}reading the logs{}", erase_line,
                                        share > 0 && share < 1 ? format(": {:.0f}%", 100 * share) : "..."));
        return true;
    };
}

Progress::~Progress() {
    if (shown_) write_all(STDERR_FILENO, erase_line);
}

} // namespace wcsap::cli
