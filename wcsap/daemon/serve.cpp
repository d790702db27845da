#include "wcsap/daemon/serve.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/daemon_requirements.h"
#include "wcsap/engine/review/review.h"
#include "wcsap/server/front_end.h"
#include "wcsap/server/privileges.h"
#include "wcsap/server/server.h"

#include <csignal>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sysexits.h>

namespace wcsap {
namespace {

using FrontEnds = std::vector<std::unique_ptr<FrontEnd>>;

/// These take effect only at the start.
bool needs_restart(std::string_view key) {
    return key.ends_with("Listen") || key == "RunAsUser" || key == "StateMaxSize";
}

auto start_settings(const Settings& settings) {
    auto given = settings.given;
    std::erase_if(given, [](const auto& entry) { return !needs_restart(entry.first); });
    std::sort(given.begin(), given.end());
    return given;
}

void make_room_for_connections() {
    rlimit files{};
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

/// Otherwise glibc keeps freed blocks of up to 32 MiB, in each thread's arena.
void return_large_blocks() { mallopt(M_MMAP_THRESHOLD, 1 << 20); }

/// Blocked before any thread starts, so that only the main loop takes them.
sigset_t block_signals() {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : {SIGHUP, SIGINT, SIGTERM}) sigaddset(&signals, number);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    return signals;
}

FrontEnds bind_front_ends(const Settings& settings) {
    FrontEnds front_ends;
    for (const auto make : {make_quarantine_upkeep, make_policy_front_end, make_milter_front_end,
                            make_gateway_front_end, make_web_front_end})
        if (auto front_end = make(settings)) front_ends.push_back(std::move(front_end));
    if (front_ends.empty())
        throw ConfigError("nothing to serve: set PolicyListen, MilterListen, GatewayListen or WebListen");
    if (auto metrics = make_metrics_front_end(settings)) front_ends.push_back(std::move(metrics));
    return front_ends;
}

void run_until_stopped(Runtime& runtime, const sigset_t& signals) {
    auto seen = runtime.service();
    const auto at_start = start_settings(seen->settings());
    for (const timespec pause{0, 250'000'000};;) {
        const int number = sigtimedwait(&signals, nullptr, &pause);
        if (number == SIGTERM || number == SIGINT) return;
        if (number == SIGHUP)
            runtime.reload();
        else
            runtime.reload_if_changed();
        if (const auto current = runtime.service();
            std::exchange(seen, current) != current && start_settings(current->settings()) != at_start)
            runtime.inform(
                "warning: a change of a Listen address, RunAsUser or StateMaxSize takes effect only after a restart");
    }
}

Settings load_only_settings(const cli::Invocation& invocation) try {
    LoadContext unused;
    return load_settings(ConfigSource::locate(invocation.config_file, invocation.overrides, unused.warnings), unused);
} catch (const ConfigError&) {
    // That names every error, and not just the first.
    return invocation.load_engine(Engine::Indexes::in_memory)->settings();
}

/// Monitor promises to defer nothing, and a mail server defers all mail while its daemon is down.
std::shared_ptr<const Engine> load_first_engine(const cli::Invocation& invocation) try {
    return invocation.load_engine();
} catch (const SetupErrors& fault) {
    auto engine = invocation.load_engine_or_stand_in(Engine::Indexes::on_disk);
    if (!engine->settings().chain.monitor || !daemon_errors(*engine).empty()) throw;
    cli::print_warnings(fault.errors);
    cli::print_warnings({"NO TEST RUNS until that is mended; starting all the same, because Monitor is on"});
    return engine;
}

int run(const cli::Invocation& invocation) try {
    const auto signals = block_signals();
    make_room_for_connections();
    return_large_blocks();
    const auto settings = load_only_settings(invocation);
    std::optional<Runtime> runtime; // Outlives the front ends.
    auto front_ends = bind_front_ends(settings);
    if (const auto warning = drop_root(settings)) cli::print_warnings({*warning});
    // Rules and lists are read as the final user, as every reload will read them.
    runtime.emplace(load_first_engine(invocation), cli::print_diagnostic,
                    [bound = settings.gateway.listen](const Engine& engine) {
                        // The gateway stays where it is until a restart, whatever GatewayListen says by now.
                        if (bound && bound != engine.settings().gateway.listen) require_working_gateway(engine, *bound);
                        require_working_daemon(engine);
                    });
    for (const auto& front_end : front_ends) front_end->start(*runtime);
    runtime->inform("ready");
    run_until_stopped(*runtime, signals);
    runtime->inform("finishing the work in hand");
    for (const auto& front_end : front_ends) front_end->stop();
    for (auto& front_end : front_ends) front_end.reset();
    return cli::exit_ok;
} catch (const AddressNotUp& fault) {
    cli::print_diagnostic(fault.what());
    return EX_TEMPFAIL; // The unit tries again after this, as it does not after EX_CONFIG.
}

} // namespace

cli::Subcommand serve_command() {
    return {.summary =
                "Serve whichever of PolicyListen, MilterListen, GatewayListen and WebListen is set, in the foreground.",
            .run = run};
}

} // namespace wcsap
