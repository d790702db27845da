#pragma once

#include "wcsap/core/request.h"
#include "wcsap/engine/engine.h"

#include <map>

namespace wcsap::cli {

enum ExitStatus : int {
    exit_ok = 0,
    exit_reject = 1,
    exit_defer = 2,
    exit_usage = 64,
    exit_internal = 70,
    exit_config = 78
};

struct OptionSpec {
    /// With its dashes.
    std::string_view name;
    /// Such as "FILE"; empty for a flag.
    std::string_view value_name;
    std::string_view help;
};

/// A parsed command line.
struct Invocation {
    std::string config_file;
    Strings overrides;
    Request request;
    Strings operands;
    /// All that was typed besides the subcommand's name, for handing it over. Empty for the main job.
    Strings words;
    /// A flag that was given has an empty value.
    std::map<std::string_view, std::string> options;

    [[nodiscard]] bool has(std::string_view option) const { return options.contains(option); }
    [[nodiscard]] std::string value(std::string_view option) const { return has(option) ? options.at(option) : ""; }
    /// Finds and loads the configuration. Throws ConfigError, which names every error.
    [[nodiscard]] std::shared_ptr<const Engine> load_engine(Engine::Indexes indexes = Engine::Indexes::on_disk) const;
    /// For work that must go on in spite of an error: see Engine::whole_or_stand_in.
    [[nodiscard]] std::shared_ptr<const Engine> load_engine_or_stand_in(Engine::Indexes indexes) const;
};

/// One row feeds the parser, --help and the man page.
struct Subcommand {
    /// Empty for the main job.
    std::string_view name;
    std::string_view summary;
    /// Such as "LOG..."; empty if it takes none.
    std::string_view operands{};
    bool takes_parameters = false;
    std::vector<OptionSpec> options{};
    int (*run)(const Invocation&) = nullptr;
    /// Prints what the caller needs on stdout after an error, such as a 451.
    void (*print_fault)(const Invocation&, const Verdict&) = nullptr;
    /// Its operands and options go to another program unread.
    bool hands_over = false;
};

struct Program {
    std::string_view name;
    /// The main job comes first.
    std::vector<Subcommand> subcommands;
    /// Ends the main --help.
    std::string_view epilogue{};
    /// For the man page: its section, and what follows the name.
    int manual_section = 1;
    std::string_view purpose{};
};

/// A whole main(): prepares the process, parses, runs, and turns errors into messages and exit statuses.
int run_program(const Program& program, int argc, char** argv);

/// To stdout, unbuffered.
void print(std::string_view text);
/// To stderr, after the program's name. Where stderr is the socket that stdout is, as under spawn(8), to syslog.
void print_diagnostic(std::string_view text);
void print_warnings(const Strings& warnings);

} // namespace wcsap::cli
