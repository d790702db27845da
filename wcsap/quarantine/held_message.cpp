#include "wcsap/quarantine/held_message.h"

#include "wcsap/core/enum_names.h"
#include "wcsap/core/mailbox.h"

namespace wcsap {

std::string_view name_of(HoldState state) {
    return enum_names<HoldState>("held", "junked", "released", "expired").of(state);
}

std::string recipient_key(std::string_view address) { return lowercase(Mailbox::parse_loosely(address).wire()); }

std::string base_key(std::string_view address) {
    return lowercase(Mailbox::parse_loosely(address).without_extension().wire());
}

} // namespace wcsap
