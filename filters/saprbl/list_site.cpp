#include "filters/saprbl/list_site.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

bool is_error_code(const IpAddress& code) {
    const auto text = code.text();
    return !text.starts_with("127.") || text.starts_with("127.255.255.") || text == "127.0.0.1" ||
           text == "127.0.1.255";
}

/// Well-known lists that add up bits, of which some mark senders of wanted mail.
int usual_mask(std::string_view zone) {
    if (is_within(zone, "multi.uribl.com")) return 2;                 // Black; not grey (4) or red (8).
    if (is_within(zone, "multi.surbl.org")) return 8 | 16 | 64 | 128; // Not disposable mail (4) or trackers (32).
    return 0;
}

} // namespace

ListSite::ListSite(RblSite site, const std::vector<IpRange>& usual_codes) : site_(std::move(site)) {
    if (!site_.codes.empty()) return;
    if (site_.allows) {
        // Allow lists put a category in the third octet.
        site_.codes = {*IpRange::parse("127.0.0.2-127.0.0.254"), *IpRange::parse("127.0.2.0-127.0.255.254")};
        return;
    }
    if (site_.mask != 0) {
        site_.codes = {*IpRange::parse("127.0.0.2-127.0.0.254")};
        return;
    }
    site_.mask = usual_mask(site_.zone);
    site_.codes = usual_codes;
    // Spamhaus's DBL; from .102 up are legitimate domains that were abused.
    if (!site_.lists_addresses()) site_.codes.push_back(*IpRange::parse("127.0.1.2-127.0.1.99"));
}

DnsQuestion ListSite::question(const std::string& prefix, DnsType type) const {
    DnsQuestion question{prefix + '.' + site_.zone, type};
    if (!site_.secret.empty()) {
        question.public_name = format("{}.[{}]", prefix, site_.name);
        question.secret = site_.secret;
    }
    return question;
}

ListSite::Reading ListSite::read(const DnsAnswer& answer) const {
    Reading reading;
    for (const auto& code : answer.addresses()) {
        // Allow lists answer 127.0.0.255 to resolvers that they do not serve.
        if (is_error_code(code) || (site_.allows && code.text() == "127.0.0.255"))
            reading.errors.push_back(code.text());
        else if (std::none_of(site_.codes.begin(), site_.codes.end(),
                              [&](const auto& range) { return range.contains(code); }))
            reading.strays.push_back(code.text());
        else if (site_.mask == 0 || (code.bytes().back() & site_.mask) != 0)
            reading.listings.push_back(code.text());
    }
    return reading;
}

} // namespace wcsap
