#include "wcsap/cli/commands.h"
#include "wcsap/cli/output.h"
#include "wcsap/core/errors.h"
#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/service.h"
#include "wcsap/log/log_format.h"

#include <algorithm>
#include <csignal>
#include <sys/time.h>
#include <unistd.h>

namespace wcsap::cli {
namespace {

constexpr OptionSpec headers_option{"--headers", "", "After the reply, print the headers to add, one on each line"};

bool asks_for(const Request& request, Parameter output) {
    return parse_boolean(request.given(output).value_or("0")).value_or(false);
}

/// Every network wait ends by itself. This is for the rest: a hung disk, or a stopped process that holds a lock.
class Watchdog {
public:
    Watchdog(const Request& request, Millis allowed, bool monitor) {
        last_words = render({.request = request, .verdict = monitor ? Verdict{} : Verdict::local_fault("time-out")});
        last_status = monitor ? exit_ok : exit_internal;
        signal(SIGALRM, [](int) {
            write_all(STDOUT_FILENO, last_words);
            write_all(STDERR_FILENO, "wcsap: TotalWaitTime ran out while waiting for the disk or for a lock\n");
            _exit(last_status);
        });
        alarm(static_cast<unsigned>(std::chrono::ceil<Seconds>(allowed).count()) + 2);
    }
    Watchdog(const Watchdog&) = delete;
    Watchdog& operator=(const Watchdog&) = delete;
    ~Watchdog() { alarm(0); }

private:
    static inline std::string last_words;
    static inline int last_status = exit_internal;
};

int run_check(const Invocation& invocation) {
    const auto& request = invocation.request;
    check_request(request);
    const auto engine = invocation.load_engine_or_stand_in(Engine::Indexes::on_disk);
    const Service service(engine, Service::Stores::open(engine->settings()));
    const auto record = [&] {
        const Watchdog watchdog(request, engine->settings().chain.total_wait, engine->settings().chain.monitor);
        return service.decide(request, std::string(front_ends::command));
    }();
    return print_decision(invocation, *engine, record);
}

} // namespace

void check_request(const Request& request) {
    Envelope::parse(request);
    const bool xml = request.flag(Parameter::xml);
    if (request.flag(Parameter::json) && xml) throw UsageError("give XML=1 or JSON=1, not both");
}

int print_decision(const Invocation& invocation, const Engine& engine, const CallRecord& record) {
    const auto& request = invocation.request;
    // The reply goes first: Exim reads stdout and stderr through one pipe.
    print(render(record));
    if (invocation.has("--headers") && !request.flag(Parameter::xml) && !request.flag(Parameter::json))
        for (const auto& header : record.headers) print(header + '\n');
    const auto& errors = engine.loaded().errors;
    for (const auto& error : errors) print_diagnostic(error);
    print_warnings(engine.loaded().warnings);
    for (const auto& warning : record.warnings)
        if (std::find(errors.begin(), errors.end(), warning) == errors.end()) print_warnings({warning});
    if (const auto level = parse_integer(request.given(Parameter::debug).value_or("0")).value_or(0); level > 0)
        write_all(STDERR_FILENO, format_block(record, static_cast<int>(level)));
    if (!engine.is_whole() && record.verdict.refuses()) return exit_config;
    return record.verdict.action == Action::reject  ? exit_reject
           : record.verdict.action == Action::defer ? exit_defer
                                                    : exit_ok;
}

std::string render(const CallRecord& record) {
    if (asks_for(record.request, Parameter::json)) return to_json(record);
    return asks_for(record.request, Parameter::xml) ? to_xml(record) : record.verdict.reply() + '\n';
}

void print_fault_reply(const Invocation& invocation, const Verdict& verdict) {
    print(render({.request = invocation.request, .verdict = verdict}));
}

Subcommand check_command() {
    return {.summary = "Decide whether an SMTP client's sender is genuine, and print the reply.",
            .takes_parameters = true,
            .options = {headers_option},
            .run = run_check,
            .print_fault = print_fault_reply};
}

Subcommand message_command() {
    return {.name = "message",
            .summary = "Decide on a whole message from a file or stdin, and print the reply. Holds and sends nothing.",
            .operands = "[FILE]",
            .takes_parameters = true,
            .options = {headers_option},
            .run = [](const Invocation& invocation) -> int { hand_over("message", invocation.words); },
            .print_fault = print_fault_reply};
}

} // namespace wcsap::cli
