#include "wcsap/program/manual.h"

#include "wcsap/config/table.h"
#include "wcsap/core/format.h"

namespace wcsap::cli {
namespace {

/// One line of running text.
std::string roff(std::string_view text) {
    return "\\&" + ireplace(ireplace(ireplace(text, "\\", "\\e"), "-", "\\-"), "`", "") + '\n';
}

std::string entry(std::string_view term, std::string_view text) {
    return format(".TP\n\\fB{}\\fR{}", roff(trim(term)), roff(text));
}

std::string head(std::string_view name, int section, std::string_view purpose) {
    return format(".TH {} {} \"\" \"wcsap {}\"\n.ad l\n.SH NAME\n{} \\- {}\n", uppercase(name), section, WCSAP_VERSION,
                  name, purpose);
}

std::string tail() {
    return ".SH FILES\n" + entry("/etc/wcsap/", "Settings, rules and lists.") +
           entry("/var/lib/wcsap/state/", "What can be learned again.") +
           entry("/var/lib/wcsap/data/", "Held mail, accounts and personal lists.") +
           entry("/var/log/wcsap/", "The daily logs.") + ".SH SEE ALSO\n" +
           roff("wcsap(1), wcsap.ini(5), wcsapd(8), and the guides in /usr/share/doc/wcsap/.");
}

std::string usage_of(const Subcommand& subcommand) {
    return format("{}{}", subcommand.takes_parameters ? " NAME=value..." : "",
                  subcommand.operands.empty() ? "" : " " + std::string(subcommand.operands));
}

std::string options_of(const Subcommand& subcommand) {
    std::string text;
    for (const auto& option : subcommand.options)
        text += entry(format("{} {}", option.name, option.value_name), option.help);
    return text;
}

} // namespace

std::string program_manual(const Program& program) {
    const auto& main_job = program.subcommands.front();
    auto text = head(program.name, program.manual_section, program.purpose);
    text += ".SH SYNOPSIS\n" +
            roff(format("{} [SUBCOMMAND] [--config FILE] [--set Key=Value]...{}", program.name, usage_of(main_job)));
    text += ".SH DESCRIPTION\n" + roff(main_job.summary);
    for (const auto line : tokens(program.epilogue, "\n")) text += ".PP\n" + roff(line);
    if (main_job.takes_parameters) {
        text += ".SH PARAMETERS\n" + roff("In any letter case and order, as NAME=value, /NAME=value or --name value.");
        for (const auto& parameter : parameters) text += entry(parameter.name, parameter.help);
    }
    text += ".SH OPTIONS\n" +
            entry("--config FILE", "The settings; else $WCSAP_CONFIG, ./wcsap.ini or the installed file") +
            entry("--set Key=Value", "Override one setting; may repeat") + options_of(main_job) +
            entry("--help, --version", "Print help or the version");
    text += ".SH SUBCOMMANDS\n";
    for (const auto& subcommand : program.subcommands) {
        if (subcommand.name.empty()) continue;
        text += ".SS\n" + roff(std::string(subcommand.name) + usage_of(subcommand)) + roff(subcommand.summary) +
                options_of(subcommand);
        if (subcommand.hands_over) text += roff("See wcsapd(8).");
    }
    return text + tail();
}

std::string settings_manual() {
    auto text =
        head("wcsap.ini", 5, "settings of wcsap and wcsapd") + ".SH DESCRIPTION\n" +
        roff("Each line is \"Key Value\" or \"Key = Value\", in any letter case. A ; or # after a blank begins "
             "a comment, and "
             "[sections] are ignored. Durations take ms, s, m, h or d, and a bare number is seconds unless "
             "noted. As a reply "
             "code, 250 means no decision. An action is reject, defer, quarantine, tag, score N or log. Relative "
             "paths start at "
             "the file's folder.");
    for (const auto& group : setting_groups()) {
        text += ".SH\n" + roff(uppercase(group.title));
        for (const auto& row : group.rows)
            text += entry(format("{} {}", row.key, row.default_text),
                          format("({}{}) {}", row.kind, row.repeats ? ", repeats" : "", row.help));
    }
    return text + tail();
}

} // namespace wcsap::cli
