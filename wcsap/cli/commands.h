#pragma once

#include "wcsap/program/subcommand.h"

namespace wcsap::cli {

/// wcsap, with all its subcommands.
Program wcsap_program();

Subcommand check_command();
Subcommand message_command();
Subcommand spf_command();
Subcommand check_config_command();
Subcommand settings_command();
Subcommand policy_command();
Subcommand opensmtpd_command();
/// explain, why, replay and the rest.
std::vector<Subcommand> operator_commands();
/// Those that wcsapd runs for us.
std::vector<Subcommand> handed_over_commands();

/// The path of wcsapd.
std::string daemon_program();
/// Becomes `wcsapd SUBCOMMAND WORDS`.
[[noreturn]] void hand_over(std::string subcommand, Strings words);

/// Throws UsageError.
void check_request(const Request& request);
/// The reply in the form that was asked for, the headers and the warnings. Gives the exit status.
int print_decision(const Invocation& invocation, const Engine& engine, const CallRecord& record);
/// A mail server that calls us always gets a reply to pass on.
void print_fault_reply(const Invocation& invocation, const Verdict& verdict);

} // namespace wcsap::cli
