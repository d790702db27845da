#include "wcsap/quarantine/quarantine.h"
#include "wcsap/cli/mail/commands.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/log/log_format.h"
#include "wcsap/message/message_view.h"
#include "wcsap/net/system.h"
#include "wcsap/server/privileges.h"

#include <algorithm>

namespace wcsap::cli {
namespace {

std::string shown(const std::string& sender) { return sender.empty() ? "<>" : printable_utf8(sender); }

Whose whose_of(const Invocation& invocation) {
    if (invocation.has("--recipient") && recipient_key(invocation.value("--recipient")).empty())
        throw UsageError("--recipient needs an address");
    return {invocation.value("--recipient"), true};
}

std::size_t count_of(const Invocation& invocation, std::string_view option, std::size_t usual) {
    if (!invocation.has(option)) return usual;
    const auto count = parse_integer(invocation.value(option));
    if (!count || *count < 0) throw UsageError(format("{} needs a number", option));
    return *count;
}

int list(const Quarantine& quarantine, const Invocation& invocation) {
    using Order = HeldQuery::Order;
    const auto order = enum_names<Order>("date", "subject", "sender", "recipient")
                           .find(invocation.has("--sort") ? invocation.value("--sort") : "date");
    if (!order) throw UsageError("--sort needs date, subject, sender or recipient");
    const auto page = quarantine.list({.whose = whose_of(invocation),
                                       .state = invocation.has("--junk") ? HoldState::junked : HoldState::held,
                                       .search = invocation.value("--search"),
                                       .order = *order,
                                       .descending = *order == Order::date,
                                       .limit = count_of(invocation, "--limit", SIZE_MAX)});
    std::string rows;
    for (const auto& row : page.rows)
        rows +=
            format("{}\t{}\t{}\t{}\t{}\t{}\n", row.id, format_time(row.received), shown(row.sender),
                   printable_utf8(join(row.recipients, ",")), printable_utf8(row.test), printable_utf8(row.subject));
    print(rows);
    return exit_ok;
}

std::string describe_envelope(const HeldMessage& held) {
    const auto& client = held.client;
    auto text = format("id         {}\nreceived   {}\nclient     {}\nhelo       {}\nsender     {}\n", held.id,
                       format_time(held.received), printable(trim(client.address.text() + ' ' + client.name)),
                       printable(client.helo), shown(held.sender.address));
    if (!client.login.empty()) text += format("login      {}\n", printable_utf8(client.login));
    for (const auto& recipient : held.recipients)
        text += format("recipient  {}\n",
                       printable_utf8(format("{} {} ({}: {})", recipient.path.address, name_of(recipient.state),
                                             recipient.test, recipient.reason)));
    return text + format("size       {}\n{}", held.size, held.dangerous ? "dangerous  yes\n" : "");
}

std::string describe_content(const MessageView& view) {
    std::string text;
    for (const auto& file : view.attachments)
        text += format("attachment {}\n", printable_utf8(format("{} ({}, {} bytes)", file.name, file.type, file.size)));
    text += '\n';
    for (const auto& [name, value] : view.headers)
        text += printable_utf8(format("{}: {}", name, ireplace(value, "\t", " "))) + '\n';
    for (const auto line : split(view.text, '\n')) text += '\n' + printable_utf8(ireplace(line, "\t", "    "));
    if (!text.ends_with('\n')) text += '\n';
    return view.text_is_cut ? text + "[cut here; --raw prints it all]\n" : text;
}

int show(const Quarantine& quarantine, const Invocation& invocation, const std::string& id) {
    const auto opened = quarantine.open(id, whose_of(invocation));
    if (!opened) {
        print_diagnostic(format("{}: there is no such message", printable(id, 80)));
        return exit_reject;
    }
    if (invocation.has("--raw")) {
        opened->bytes.for_each_piece([](std::string_view piece) {
            print(piece);
            return true;
        });
    } else {
        print(describe_envelope(opened->held) + describe_content(view_message(opened->bytes)));
    }
    return exit_ok;
}

int report(const std::string& id, std::string_view done, const ActionResult& result) {
    print_warnings(result.warnings);
    if (!result.recipients.empty())
        print(format("{} {} for {}\n", id, done, printable_utf8(join(result.recipients, ","))));
    if (result.done()) return exit_ok;
    print_diagnostic(format("{}: {}", printable(id, 80), result.text));
    return result.status == ActionResult::Status::deferred ? exit_defer : exit_reject;
}

int act_on(const Quarantine& quarantine, const Invocation& invocation, const std::string& verb, const std::string& id) {
    if (verb == "show") return show(quarantine, invocation, id);
    if (verb == "release") return report(id, "released", quarantine.release(id, whose_of(invocation)));
    if (verb == "junk") return report(id, "junked", quarantine.junk(id, whose_of(invocation)));
    return report(id, "recovered", quarantine.recover(id, whose_of(invocation)));
}

int run(const Invocation& invocation) {
    const std::vector<std::string_view> verbs{"list", "expire", "reindex", "show", "release", "junk", "recover"};
    const auto verb = invocation.operands.empty() ? "" : invocation.operands.front();
    const auto place = std::find(verbs.begin(), verbs.end(), verb);
    if (place == verbs.end())
        throw UsageError("expected list, show, release, junk, recover, expire or reindex" + suggest(verb, verbs));
    const Strings ids(invocation.operands.begin() + 1, invocation.operands.end());
    if (const bool takes_ids = place >= std::find(verbs.begin(), verbs.end(), "show"); takes_ids == ids.empty())
        throw UsageError(verb + (takes_ids ? " needs the id of a message" : " takes no id"));

    LoadContext context;
    const auto settings =
        load_settings(ConfigSource::locate(invocation.config_file, invocation.overrides, context.warnings), context);
    // Files that root made would be of no use to the daemon.
    drop_root(settings);
    const Quarantine quarantine(settings);
    if (verb == "list") return list(quarantine, invocation);
    if (verb == "expire") print(format("{} expired\n", quarantine.expire(wall_time())));
    int status = exit_ok;
    if (verb == "reindex") {
        const auto warnings = quarantine.reindex();
        print_warnings(warnings);
        status = warnings.empty() ? exit_ok : exit_reject;
    }
    for (const auto& id : ids) status = std::max(status, act_on(quarantine, invocation, verb, id));
    return status;
}

} // namespace

Subcommand quarantine_command() {
    return {.name = "quarantine",
            .summary = "List, show, release, junk or recover held mail.",
            .operands = "list | show ID... | release ID... | junk ID... | recover ID... | expire | reindex",
            .options = {{"--recipient", "ADDRESS", "For this recipient alone"},
                        {"--junk", "", "list: junked mail instead of held mail"},
                        {"--search", "TEXT", "list: only messages whose subject, addresses, client or reason hold it"},
                        {"--sort", "KEY", "list: date (the newest first), subject, sender or recipient"},
                        {"--limit", "COUNT", "list: at most so many rows"},
                        {"--raw", "", "show: the message alone, byte for byte"}},
            .run = run};
}

} // namespace wcsap::cli
