#include "wcsap/cli/commands.h"

#include "wcsap/config/file.h"

namespace wcsap::cli {

std::string daemon_program() { return program_folder() + "/wcsapd"; }

Program wcsap_program() {
    std::vector subcommands{check_command(),    message_command(), spf_command(),      check_config_command(),
                            settings_command(), policy_command(),  opensmtpd_command()};
    for (const auto more : {operator_commands, handed_over_commands})
        for (auto& subcommand : more()) subcommands.push_back(std::move(subcommand));
    return {"wcsap", std::move(subcommands),
            "\nExample:\n  wcsap IP=192.0.2.10 CDN=out.example.net FROM=ann@example.net RCPT=bob@example.org\n"
            "\nExit status: 0 accept, 1 reject, 2 defer, 64 usage, 70 internal, 78 configuration.",
            1, "decide whether an SMTP client's sender is genuine"};
}

} // namespace wcsap::cli
