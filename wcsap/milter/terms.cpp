#include "wcsap/milter/terms.h"

#include "wcsap/core/format.h"

#include <algorithm>
#include <array>

namespace wcsap::milter {
namespace {

constexpr std::uint32_t oldest_version = 2;
constexpr std::uint32_t our_version = 6;

// SMFIF_*.
constexpr std::uint32_t add_headers = 0x01;
constexpr std::uint32_t remove_recipients = 0x08;
constexpr std::uint32_t change_headers = 0x10;
constexpr std::uint32_t use_hold_queue = 0x20;
constexpr std::uint32_t choose_macros = 0x100;
constexpr std::uint32_t needed_actions = add_headers | remove_recipients | change_headers | use_hold_queue;

// SMFIP_*.
constexpr std::uint32_t skip_unknown_commands = 0x100;
constexpr std::uint32_t skip_data_command = 0x200;
constexpr std::uint32_t leading_blank = 0x100000;

struct Silence {
    char letter;
    std::uint32_t option;
};

/// SMFIP_NR_*: we decide only at RCPT and at the message's end, so nothing else needs a round trip.
constexpr auto silences = std::to_array<Silence>({{'C', 0x1000},
                                                  {'H', 0x2000},
                                                  {'M', 0x4000},
                                                  {'T', 0x10000},
                                                  {'U', 0x20000},
                                                  {'L', 0x80},
                                                  {'N', 0x40000},
                                                  {'B', 0x80000}});

struct MacroList {
    /// SMFIM_*.
    std::uint32_t stage;
    std::string_view names;
};

/// At connect, MAIL and the message's end. Asked for, so that a site's own lists cannot hide a login.
/// Sendmail tells the queue id, `i`, at MAIL, and Postfix at the end.
constexpr auto macro_lists = std::to_array<MacroList>(
    {{0, "j {daemon_addr} {if_addr} {client_resolve}"}, {2, "i {auth_authen} {tls_version} {cipher}"}, {5, "i"}});

} // namespace

Terms::Terms(const event::Negotiation& offer) : agreed_(offer) {
    if (offer.version < oldest_version)
        throw ProtocolError(
            format("the server speaks version {} of the protocol; set it to {}", offer.version, our_version));
    if ((offer.actions & needed_actions) != needed_actions)
        throw ProtocolError("the server does not let a milter change headers, remove recipients and hold mail");
    auto wanted = skip_unknown_commands | skip_data_command | leading_blank;
    for (const auto& silence : silences) wanted |= silence.option;
    agreed_ = {std::min(offer.version, our_version),
               needed_actions | (offer.version >= our_version ? offer.actions & choose_macros : 0),
               offer.options & wanted};
}

std::string Terms::answer() const {
    auto data = number_field(agreed_.version) + number_field(agreed_.actions) + number_field(agreed_.options);
    if ((agreed_.actions & choose_macros) != 0)
        for (const auto& list : macro_lists) data += number_field(list.stage) + text_field(list.names);
    return Packet{'O', data}.wire();
}

bool Terms::awaits_reply(char letter) const {
    return std::any_of(silences.begin(), silences.end(),
                       [&](const auto& silence) {
                           return silence.letter == letter && (agreed_.options & silence.option) == 0;
                       }) ||
           letter == 'R' || letter == 'E';
}

bool Terms::keeps_leading_blank() const { return (agreed_.options & leading_blank) != 0; }

} // namespace wcsap::milter
