#include "tests/fuzz/fuzz.h"
#include "wcsap/core/envelope.h"
#include "wcsap/core/errors.h"
#include "wcsap/policy/policy_request.h"

using namespace wcsap;

namespace {

std::vector<Request> requests_in(std::string_view input, std::size_t chunk_size) {
    std::vector<Request> requests;
    PolicyParser parser;
    for (std::size_t start = 0; start < input.size(); start += chunk_size) {
        parser.feed(input.substr(start, chunk_size));
        while (const auto request = parser.next()) requests.push_back(request->to_request());
    }
    return requests;
}

} // namespace

void fuzz(std::string_view input) {
    input = input.substr(0, max_policy_request_size);
    const auto requests = requests_in(input, input.size());
    require(requests == requests_in(input, 7));
    for (const auto& request : requests) {
        try {
            require(!Envelope::parse(request).may_relay || contains(input, "sasl_username="));
        } catch (const UsageError& fault) {
            require(std::string_view(fault.what()).starts_with("IP ") || contains(fault.what(), "longer"));
        }
    }
}
