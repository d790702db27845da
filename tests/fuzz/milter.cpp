#include "tests/fuzz/fuzz.h"
#include "wcsap/milter/macros.h"
#include "wcsap/milter/terms.h"

#include <variant>

using namespace wcsap::milter;

namespace {

void check(const event::Any& told, MacroValues& macros) {
    if (const auto* offer = std::get_if<event::Negotiation>(&told)) {
        const auto answer = Terms(*offer).answer();
        const auto agreed = std::get<event::Negotiation>(event::parse(Packet::first_in(answer).value()));
        require(agreed.version <= offer->version && (agreed.actions & ~offer->actions) == 0 &&
                (agreed.options & ~offer->options) == 0);
    } else if (const auto* values = std::get_if<event::Macros>(&told)) {
        macros.take(*values);
        require(macros.get("auth_authen").find('\0') == std::string::npos);
    } else if (const auto* recipient = std::get_if<event::Recipient>(&told)) {
        require(recipient->written.find(recipient->address()) != std::string_view::npos);
    }
}

} // namespace

// Any bytes are packets that give the same bytes again, up to one that is unfinished or refused.
void fuzz(std::string_view input) try {
    MacroValues macros;
    while (const auto packet = Packet::first_in(input)) {
        require(input.starts_with(packet->wire()) && packet->wire().size() == packet->wire_size());
        require(!Packet::first_in(input.substr(0, packet->wire_size() - 1)));
        check(event::parse(*packet), macros);
        input.remove_prefix(packet->wire_size());
    }
    require(input.size() < max_packet_length + sizeof(std::uint32_t));
} catch (const ProtocolError&) {
    // That ends the connection.
}
