#include "wcsap/policy/policy_request.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/ip_address.h"
#include "wcsap/core/mailbox.h"

#include <utility>

namespace wcsap {

std::string requote(std::string_view address) {
    const auto at = address.rfind('@');
    if (at == std::string_view::npos || (address.starts_with('"') && at > 1 && address[at - 1] == '"'))
        return std::string(address);
    return Mailbox{std::string(address.substr(0, at)), std::string(address.substr(at + 1))}.wire();
}

std::string PolicyRequest::get(std::string_view name) const {
    const auto found = attributes.find(name);
    return found == attributes.end() ? "" : found->second;
}

bool PolicyRequest::has_sender() const {
    const auto state = uppercase(get("protocol_state"));
    return state.empty() || state == "MAIL" || state == "RCPT" || state == "DATA" || state == "BDAT" ||
           state == "END-OF-MESSAGE";
}

Request PolicyRequest::to_request() const {
    Request request;
    const auto set_if = [&](Parameter parameter, std::string value, bool wanted) {
        if (wanted && !value.empty()) request.set(parameter, std::move(value));
    };
    request.set(Parameter::ip, get("client_address"));
    request.set(Parameter::cdn, get("helo_name").substr(0, max_value_length));
    request.set(Parameter::from, requote(get("sender")));
    set_if(Parameter::rcpt, requote(get("recipient")).substr(0, max_value_length), true);
    set_if(Parameter::state, get("protocol_state"), true);
    set_if(Parameter::relay, "1", !get("sasl_username").empty());
    set_if(Parameter::lip, get("server_address"), IpAddress::parse(get("server_address")).has_value());
    // Postfix says "unknown" after a DNS failure too, so then we look for ourselves.
    set_if(Parameter::hdn, get("client_name"), get("client_name") != "unknown");
    return request;
}

void PolicyParser::feed(std::string_view bytes) {
    buffer_.erase(0, std::exchange(start_, 0));
    buffer_ += bytes;
}

std::optional<PolicyRequest> PolicyParser::next() {
    for (;;) {
        const auto end = buffer_.find('\n', start_);
        auto line = std::string_view(buffer_).substr(start_, end - start_);
        if (request_size_ + line.size() > max_policy_request_size)
            throw BadValue(format("a policy request is larger than {} bytes", max_policy_request_size));
        if (end == std::string::npos) return std::nullopt;
        start_ = end + 1;
        request_size_ += line.size() + 1;
        if (line.ends_with('\r')) line.remove_suffix(1);
        if (line.empty()) {
            request_size_ = 0;
            return std::exchange(request_, {});
        }
        if (const auto equals = line.find('='); equals != std::string_view::npos)
            request_.attributes.insert_or_assign(std::string(line.substr(0, equals)),
                                                 std::string(line.substr(equals + 1)));
    }
}

} // namespace wcsap
