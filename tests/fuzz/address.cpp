#include "tests/fuzz/fuzz.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/ip_address.h"
#include "wcsap/core/mailbox.h"
#include "wcsap/core/text.h"

using namespace wcsap;

void fuzz(std::string_view input) {
    if (const auto network = IpNetwork::parse(input)) require(IpNetwork::parse(network->text()) == network);
    if (const auto domain = parse_domain(input)) require(parse_domain(*domain) == domain && is_ascii(*domain));
    Mailbox::parse_loosely(input);
    Mailbox mailbox;
    try {
        mailbox = Mailbox::parse(input);
    } catch (const BadValue&) {
        return;
    }
    // What goes on the wire is one line, and means the same address.
    const auto wire = mailbox.wire();
    require(wire.find_first_of(std::string_view("\r\n\0", 3)) == std::string::npos);
    require(wire.size() > max_address_length || Mailbox::parse(wire) == mailbox);
}
