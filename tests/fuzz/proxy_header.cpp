#include "wcsap/gateway/proxy_header.h"

#include "tests/fuzz/fuzz.h"
#include "wcsap/core/errors.h"

using namespace wcsap;
using namespace wcsap::gateway;

// A header reads the same however the packets are cut, and whatever follows it.
void fuzz(std::string_view input) {
    std::optional<ProxyHeader> header;
    try {
        header = ProxyHeader::parse(input);
    } catch (const BadValue&) {
        return;
    }
    const auto size = header ? header->size : input.size();
    require(size <= input.size());
    for (std::size_t cut = 0; cut < size; ++cut) require(!ProxyHeader::parse(input.substr(0, cut)));
    if (!header) return;
    require(find_proxy_signature(input) == ProxySignature::present);
    require(ProxyHeader::parse(input.substr(0, size)) == header);
}
