#include "wcsap/tools/logs/search_term.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/text.h"

namespace wcsap::tools {

namespace {

constexpr bool is_plain_byte(char c) {
    return is_printable(c) && c != ' ' && c != '"' && c != '<' && c != ':' && c != '[';
}

/// Whether parsing would change nothing but letter case. A search compares millions of such texts as they stand.
bool is_plain(std::string_view text) { return span_of<is_plain_byte>(text) == text.size() && !text.ends_with('.'); }

} // namespace

SearchTerm::SearchTerm(std::string_view text) {
    text = trim(text);
    if (const auto address = IpAddress::parse_any(text)) {
        network_ = IpNetwork::around(*address, address->bits());
    } else if (const auto network = IpNetwork::parse(text)) {
        network_ = network;
    } else if (text == "<>" || text.find('@', 1) != std::string_view::npos) {
        mailbox_ = Mailbox::parse_loosely(text);
    } else {
        if (text.starts_with('@') || text.starts_with('.')) text.remove_prefix(1);
        domain_ = parse_domain(text).value_or("");
        // No top-level domain is a number, so this was meant as an IP address.
        const bool numeric = contains(domain_, ".") && all_digits(domain_.substr(domain_.rfind('.') + 1));
        if (domain_.empty() || numeric)
            throw BadValue(excerpt(text) + " is no mail address, domain, IP address or network (such as 192.0.2.0/24)");
    }
}

bool SearchTerm::matches_ip(std::string_view address) const {
    if (!network_) return false;
    const auto parsed = IpAddress::parse_any(address);
    return parsed && (network_->contains(*parsed) || network_->contains(parsed->before_nat64()));
}

bool SearchTerm::matches_mailbox(std::string_view address) const {
    if (network_) return false;
    if (const auto at = address.rfind('@'); at != std::string_view::npos && is_plain(address))
        return mailbox_ ? iequals(address.substr(0, at), mailbox_->local) &&
                              iequals(address.substr(at + 1), mailbox_->domain)
                        : matches_name(address.substr(at + 1));
    const auto parsed = Mailbox::parse_loosely(address);
    if (!mailbox_) return is_within(parsed.domain, domain_);
    return parsed.domain == mailbox_->domain && iequals(parsed.local, mailbox_->local);
}

bool SearchTerm::matches_name(std::string_view name) const {
    if (domain_.empty()) return false;
    if (!is_plain(name)) return is_within(canonical_name(name), domain_);
    const auto start = name.size() - domain_.size();
    return name.size() >= domain_.size() && (start == 0 || name[start - 1] == '.') &&
           iequals(name.substr(start), domain_);
}

bool SearchTerm::overlaps(const IpNetwork& network) const {
    return network_ && (network_->contains(network.base) || network.contains(network_->base));
}

} // namespace wcsap::tools
