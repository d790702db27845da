#include "wcsap/directory/directory.h"

#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/directory/bounded_reads.h"

#include <algorithm>
#include <array>
#include <ldap.h>
#include <mutex>

namespace wcsap {
namespace {

void unbind(LDAP* connection) { ldap_unbind_ext(connection, nullptr, nullptr); }

std::string escaped(std::string_view value) {
    std::string text;
    for (const char c : value)
        text += is_alphanumeric(c) || c == '@' || c == '.' ? std::string(1, c)
                                                           : format("\\{:02x}", static_cast<unsigned char>(c));
    return text;
}

Handle<LDAP, unbind> initialise(const std::string& url) {
    // The library's first call sets up its globals without a lock.
    static std::mutex starting;
    const std::lock_guard lock(starting);
    LDAP* connection = nullptr;
    ldap_initialize(&connection, url.c_str());
    return Handle<LDAP, unbind>(connection);
}

/// Active Directory names these partitions in every search from a domain's root. They hold no recipients.
bool could_hold_recipients(const char* reference) {
    LDAPURLDesc* parsed = nullptr;
    if (ldap_url_parse(reference, &parsed) != LDAP_URL_SUCCESS) return true;
    const Handle<LDAPURLDesc, ldap_free_urldesc> owner(parsed);
    const std::string_view base = parsed->lud_dn != nullptr ? parsed->lud_dn : "";
    constexpr std::array partitions{"DC=DomainDnsZones,", "DC=ForestDnsZones,",
                                    "CN=Configuration,DC=", "CN=Schema,CN=Configuration,"};
    return std::none_of(partitions.begin(), partitions.end(), [&](auto start) { return istarts_with(base, start); });
}

bool is_partial(LDAP* connection, LDAPMessage* answer) {
    for (auto* entry = ldap_first_reference(connection, answer); entry != nullptr;
         entry = ldap_next_reference(connection, entry)) {
        char** urls = nullptr;
        if (ldap_parse_reference(connection, entry, &urls, nullptr, 0) != LDAP_SUCCESS || urls == nullptr) return true;
        const Handle<void*, ber_memvfree> owner(reinterpret_cast<void**>(urls));
        for (auto** url = urls; *url != nullptr; ++url)
            if (could_hold_recipients(*url)) return true;
    }
    return false;
}

Presence search(const GatewaySettings& settings, const std::string& url, const std::string& filter) {
    BoundedReads reads(settings.ldap_wait);
    const auto check = [&](std::string_view step, int result) {
        if (result != LDAP_SUCCESS)
            throw DirectoryDown(
                format("{}: {}: {}", url, step, ldap_err2string(reads.have_run_out() ? LDAP_TIMEOUT : result)));
        reads.renew();
    };
    const auto connection = initialise(url);
    check("the URL", connection ? LDAP_SUCCESS : LDAP_PARAM_ERROR);
    reads.watch(connection.get());
    timeval wait{settings.ldap_wait / 1s, Micros(settings.ldap_wait % 1s).count()};
    const int version = LDAP_VERSION3;
    ldap_set_option(connection.get(), LDAP_OPT_PROTOCOL_VERSION, &version);
    ldap_set_option(connection.get(), LDAP_OPT_REFERRALS, LDAP_OPT_OFF);
    ldap_set_option(connection.get(), LDAP_OPT_NETWORK_TIMEOUT, &wait);
    ldap_set_option(connection.get(), LDAP_OPT_TIMEOUT, &wait);
    if (settings.ldap_start_tls && !istarts_with(url, "ldaps:"))
        check("StartTLS", ldap_start_tls_s(connection.get(), nullptr, nullptr));
    if (!settings.ldap_user.empty()) {
        auto password = settings.ldap_password;
        berval secret{password.size(), password.data()};
        check("bind", ldap_sasl_bind_s(connection.get(), settings.ldap_user.c_str(), LDAP_SASL_SIMPLE, &secret, nullptr,
                                       nullptr, nullptr));
    }
    std::string none = LDAP_NO_ATTRS;
    std::array<char*, 2> attributes{none.data(), nullptr};
    LDAPMessage* answer = nullptr;
    const int result = ldap_search_ext_s(connection.get(), settings.ldap_base.c_str(), LDAP_SCOPE_SUBTREE,
                                         filter.c_str(), attributes.data(), 0, nullptr, nullptr, &wait, 1, &answer);
    const Handle<LDAPMessage, ldap_msgfree> owner(answer);
    if (result == LDAP_SIZELIMIT_EXCEEDED) return Presence::present;
    // A base that does not exist is a mistake in the settings, and no proof that the recipient does not.
    check("search", result);
    if (ldap_count_entries(connection.get(), answer) > 0) return Presence::present;
    return is_partial(connection.get(), answer) ? Presence::open : Presence::absent;
}

} // namespace

std::string ldap_filter_for(std::string_view pattern, const Mailbox& recipient) {
    // An escaped value holds no %, so it is not replaced again.
    const auto with_address = ireplace(pattern, "%s", escaped(recipient.text()));
    return ireplace(ireplace(with_address, "%u", escaped(recipient.local)), "%d", escaped(recipient.domain));
}

Presence look_up_in_directory(const GatewaySettings& settings, const Mailbox& recipient) {
    auto filter = ldap_filter_for(settings.ldap_filter, recipient);
    if (const auto base = recipient.without_extension(); base.local != recipient.local)
        filter = format("(|{}{})", filter, ldap_filter_for(settings.ldap_filter, base));
    Strings faults;
    for (const auto& url : settings.ldap_servers) {
        try {
            return search(settings, url, filter);
        } catch (const DirectoryDown& fault) {
            faults.emplace_back(fault.what());
        }
    }
    throw DirectoryDown("LDAP failed: " + join(faults, "; "));
}

} // namespace wcsap
