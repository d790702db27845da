#include "wcsap/tools/state/state.h"

#include "wcsap/cli/operator_commands.h"
#include "wcsap/config/file.h"
#include "wcsap/tools/logs/call_summary.h"

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace wcsap::cli {
namespace {

// As in sysexits.h.
constexpr int exit_bad_data = 65;
constexpr int exit_io_error = 74;

std::string entries(std::int64_t count) {
    return format("{} {}", tools::grouped(count), count == 1 ? "entry" : "entries");
}

void print_entry(const StoreEntry& entry) {
    print_whole(printable_utf8(format("{}  {}  (expires in {})", entry.key, tools::describe_state(entry, wall_time()),
                                      describe(entry.lifetime))) +
                '\n');
}

int list_or_forget(const Invocation& invocation, const Service::Stores& stores, const std::string& text) {
    const auto kinds = invocation.value("--kind");
    tools::StateQuery query{text};
    for (const auto kind : tokens(kinds, ", ")) query.kinds.push_back(lowercase(kind));
    if (invocation.has("--kind") && query.kinds.empty()) throw UsageError("--kind needs a kind");
    if (invocation.operands.front() == "list") {
        reading("list", [&] { tools::visit_state(stores, query, print_entry); });
        return exit_ok;
    }
    if (text.empty() != invocation.has("--all"))
        throw UsageError("forget takes an address, a domain, an IP address, a network or a key, or else --all");
    const auto count = reading("forget", [&] { return tools::forget_state(stores, query, print_entry); });
    print_whole(format("Forgot {}.\n", entries(count)));
    return count > 0 ? exit_ok : exit_no;
}

/// An earlier export of that name stays until the new one is whole.
std::int64_t export_to_file(Store& store, const std::string& path) {
    const auto require = [&](bool worked) {
        if (!worked) throw tools::StateFault(format("cannot write {}: {}", path, error_text(errno)));
    };
    struct stat status {};
    const bool in_place = lstat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode); // A link, pipe or device.
    auto draft = path + ".XXXXXX";
    const FileDescriptor file(in_place ? open(path.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC)
                                       : mkostemp(draft.data(), O_CLOEXEC));
    require(static_cast<bool>(file));
    try {
        const auto count =
            tools::export_state(store, wall_time(), [&](auto text) { require(write_all(file.get(), text)); });
        require(in_place || (fsync(file.get()) == 0 && rename(draft.c_str(), path.c_str()) == 0));
        return count;
    } catch (const tools::StateFault&) {
        if (!in_place) unlink(draft.c_str());
        throw;
    }
}

int export_to(Store& store, const std::string& path) {
    if (path == "-")
        tools::export_state(store, wall_time(), print_whole);
    else
        print_whole(format("Exported {}.\n", entries(export_to_file(store, path))));
    return exit_ok;
}

int import_from(Store& store, const std::string& path) try {
    const auto imported = tools::import_state(store, path, wall_time());
    print_whole(format("Imported {}{}.\n", entries(imported.stored),
                       imported.expired > 0 ? format("; {} had expired", tools::grouped(imported.expired)) : ""));
    return exit_ok;
} catch (const BadValue& fault) {
    print_diagnostic(format("{}; nothing was imported", fault.what()));
    return exit_bad_data;
}

int run_state(const Invocation& invocation) try {
    const auto& operands = invocation.operands;
    const auto verb = operands.empty() ? "" : operands.front();
    const bool moves = verb == "export" || verb == "import";
    if (!moves && verb != "list" && verb != "forget")
        throw UsageError("expected list, forget, export or import" +
                         suggest(verb, {"list", "forget", "export", "import"}));
    if (operands.size() > 2) throw UsageError(verb + " takes one operand at most");
    if (moves && invocation.has("--kind")) throw UsageError("--kind is for list and forget");
    if (verb != "forget" && invocation.has("--all")) throw UsageError("--all is for forget");
    const auto operand = operands.size() == 2 ? operands.back() : moves ? "-" : "";
    const auto stores = Service::Stores::open(invocation.load_engine(Engine::Indexes::in_memory)->settings());
    const int status = verb == "export"   ? export_to(*stores.state, operand)
                       : verb == "import" ? import_from(*stores.state, operand)
                                          : list_or_forget(invocation, stores, operand);
    print_warnings(stores.state->take_warnings());
    return status;
} catch (const tools::StateFault& fault) {
    print_diagnostic(fault.what());
    return exit_io_error;
}

} // namespace

Subcommand state_command() {
    return {.name = "state",
            .summary = "List, forget, export or import callback results, greylisting and list speeds.",
            .operands = "list [TEXT] | forget TEXT | export [FILE] | import [FILE]",
            .options = {{"--kind", "KIND,...",
                         "Only these: cbv, relay, openrelay, grey, greytrust, rbl, budget, outbound, dns"},
                        {"--all", "", "With forget, in place of TEXT: every entry, or every one of --kind"}},
            .run = run_state};
}

} // namespace wcsap::cli
