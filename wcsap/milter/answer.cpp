#include "wcsap/milter/answer.h"

#include "wcsap/core/text.h"

namespace wcsap::milter::answer {

std::string proceed() { return Packet{'c', ""}.wire(); }

std::string discard() { return Packet{'d', ""}.wire(); }

// The server takes the reply for a printf format.
std::string refuse(const Verdict& verdict) {
    return Packet{'y', text_field(ireplace(verdict.reply(), "%", "%%"))}.wire();
}

std::string insert_on_top(std::string_view line, const Terms& terms) {
    const auto colon = line.find(':');
    const auto value = line.substr(colon + 1);
    return Packet{'i', number_field(0) + text_field(line.substr(0, colon)) +
                           text_field(ireplace(terms.keeps_leading_blank() ? value : trim(value), "\r\n", "\n"))}
        .wire();
}

std::string remove_header(const HeaderPlace& place) {
    return Packet{'m', number_field(static_cast<std::uint32_t>(place.number)) + text_field(place.name) + text_field("")}
        .wire();
}

std::string remove_recipient(std::string_view written) { return Packet{'-', text_field(written)}.wire(); }

std::string hold_in_queue(std::string_view reason) { return Packet{'q', text_field(printable(reason, 200))}.wire(); }

} // namespace wcsap::milter::answer
