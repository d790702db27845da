#include "filters/client/client.h"

#include "filters/client/name_traits.h"
#include "filters/common/client_address.h"
#include "filters/common/client_name.h"
#include "filters/common/mail_route.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

Finding cleared(std::string why) { return {.code = "client.server", .detail = std::move(why)}; }

/// Two other addresses of the same four, and so of the same network.
std::vector<DnsQuestion> neighbour_questions(const IpAddress& client) {
    std::vector<DnsQuestion> questions;
    for (const auto bits : {std::uint8_t{1}, std::uint8_t{2}}) {
        std::vector<std::uint8_t> bytes(client.bytes().begin(), client.bytes().end());
        bytes.back() ^= bits;
        questions.push_back({IpAddress::from_bytes(bytes).pointer_name(), DnsType::ptr});
    }
    return questions;
}

bool neighbours_share_pattern(Call& call, const std::string& name) {
    const auto questions = neighbour_questions(call.envelope().client);
    for (const auto& question : questions) call.ask_early(question);
    return std::all_of(questions.begin(), questions.end(), [&](const auto& question) {
        const auto& names = call.lookup(question).records;
        return std::any_of(names.begin(), names.end(),
                           [&](const auto& other) { return have_same_pattern(name, other); });
    });
}

/// Nothing if DNS cannot say.
std::optional<bool> resolves_to_client(Call& call, const std::string& host) {
    const auto& answer = call.lookup({host, address_type(call.envelope().client)});
    const auto addresses = answer.addresses();
    if (answer.unknown()) return std::nullopt;
    return std::find(addresses.begin(), addresses.end(), call.envelope().client) != addresses.end();
}

} // namespace

void ClientFilter::ask_early(Call& call) const {
    if (!is_client_hidden(call)) ask_early_for_client_names(call);
}

void ClientFilter::run(Call& call) const {
    report_on_address(call, is_client_hidden(call) ? skipped_for_hidden_client("client") : judge(call));
}

Finding ClientFilter::judge(Call& call) const {
    const auto& envelope = call.envelope();
    const auto& names = client_names(call);
    if (names.incomplete) return could_not_find_out("client", "the client's name");
    if (!names.best()) return {.code = "client.nameless", .detail = "without a reverse name there is nothing to go by"};

    Strings signs;
    for (const auto& name : names.confirmed.empty() ? names.claimed : names.confirmed) {
        const auto traits = NameTraits::of(name, envelope.client);
        if (!traits.server_word.empty()) return cleared(format("{} has the word \"{}\"", name, traits.server_word));
        const bool in_a_row = !traits.is_end_user() && traits.hangs_on_neighbours(is_full_name(envelope.helo)) &&
                              neighbours_share_pattern(call, name);
        if (!traits.is_end_user() && !in_a_row) return cleared(name + " is not the name of an access line");
        for (const auto& word : {traits.dynamic_word, traits.access_word})
            if (!word.empty()) signs.push_back(format("the word \"{}\"", word));
        if (traits.embeds_address) signs.emplace_back("its address in its name");
        if (in_a_row) signs.emplace_back("neighbours with the same pattern");
    }
    if (!is_full_name(envelope.helo)) signs.emplace_back("no host name in HELO");
    if (auto voucher = find_voucher(call, *names.best())) return std::move(*voucher);
    return {.code = "client.end_user",
            .text =
                format("{} looks like an end user's machine; send through your provider's mail server", *names.best()),
            .detail = format("{}: {}; neither SPF, MX nor HELO vouches for it", *names.best(), join(signs, ", ")),
            .response = action_,
            .setting = "CLIENTAction"};
}

std::optional<Finding> ClientFilter::find_voucher(Call& call, const std::string& client_name) const {
    const auto& envelope = call.envelope();
    const auto domain = spf::sender_identity(envelope).domain;
    if (spf::is_testable(domain)) call.ask_early({domain, DnsType::mx});
    const auto& spf = spf_->sender(call);
    if (spf.vouches()) return cleared(format("the SPF record of {} allows it", domain));
    bool unknown = spf.unknown();

    // Repeating the provider's name for the line proves nothing; a name of the owner's own does.
    Strings hosts;
    if (is_full_name(envelope.helo) && envelope.helo != client_name) hosts.push_back(envelope.helo);
    if (spf::is_testable(domain)) {
        const auto route = find_mail_route(call, domain);
        unknown = unknown || route.kind == MailRoute::Kind::unknown;
        std::copy_n(route.hosts.begin(), std::min(route.hosts.size(), spf::most_exchangers), std::back_inserter(hosts));
    }
    for (const auto& host : hosts) call.ask_early({host, address_type(envelope.client)});
    for (const auto& host : hosts) {
        const auto resolves = resolves_to_client(call, host);
        if (resolves == true)
            return cleared(format("it is {}, {}", host,
                                  host == envelope.helo ? "as its HELO says" : "a mail server of " + domain));
        unknown = unknown || !resolves;
    }
    return unknown ? std::optional(could_not_find_out("client", "what vouches for the client")) : std::nullopt;
}

} // namespace wcsap
