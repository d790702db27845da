#include "wcsap/cli/mail/commands.h"
#include "wcsap/daemon/serve.h"
#include "wcsap/web/commands.h"

int main(int argc, char** argv) {
    using namespace wcsap;
    std::vector subcommands{serve_command(), cli::quarantine_command(), digest_command(), cli::train_command(),
                            user_command(),  check_files_command()};
    for (auto& subcommand : cli::whole_message_commands()) subcommands.push_back(std::move(subcommand));
    const cli::Program program{
        "wcsapd", std::move(subcommands),
        "\nSIGHUP reloads the settings, as does a change to any file. SIGTERM finishes the work in hand.", 8,
        "Postfix policy service, milter, filtering gateway and web manager"};
    return cli::run_program(program, argc, argv);
}
