#pragma once

#include "wcsap/core/ip_address.h"
#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <functional>

namespace wcsap {

enum class DnsType : std::uint16_t { a = 1, ptr = 12, mx = 15, txt = 16, aaaa = 28 };

enum class DnsStatus {
    found,
    no_data,
    no_domain,
    failed,   ///< SERVFAIL, a refusal, a broken reply or no server.
    timeout,  ///< Every try ran out.
    abandoned ///< The asker stopped waiting first.
};

std::string_view name_of(DnsType type);
std::string_view name_of(DnsStatus status);
std::optional<DnsType> parse_dns_type(std::string_view name);
std::optional<DnsStatus> parse_dns_status(std::string_view name);

inline DnsType address_type(const IpAddress& like) { return like.is_v6() ? DnsType::aaaa : DnsType::a; }

struct DnsQuestion {
    std::string name; ///< Lower case, without the trailing dot.
    DnsType type = DnsType::a;
    /// Stands for a name that holds a list's key wherever the question is shown or recorded.
    std::string public_name{};
    /// Removed from the answer's text.
    std::string secret{};
    /// A cached answer will not do. Of the equal questions in one call, the first decides this.
    bool fresh = false;
    /// Asked only to spare a sender. A replay whose log lacks the answer takes it that there is no such record.
    bool presumed_absent = false;

    [[nodiscard]] const std::string& shown() const { return public_name.empty() ? name : public_name; }
    bool operator==(const DnsQuestion& other) const { return type == other.type && name == other.name; }
};

struct MxRecord {
    int preference = 0;
    std::string host; ///< Empty for the root, as in a null MX.
};

struct DnsAnswer {
    DnsStatus status = DnsStatus::failed;
    /// Sorted, so that no verdict depends on a server's rotation. An MX reads "10 host"; TXT strings are joined.
    Strings records{};
    Millis took{};
    bool cached = false;

    [[nodiscard]] bool found() const { return status == DnsStatus::found; }
    [[nodiscard]] bool absent() const { return status == DnsStatus::no_data || status == DnsStatus::no_domain; }
    /// Could not find out.
    [[nodiscard]] bool unknown() const { return !found() && !absent(); }
    [[nodiscard]] std::vector<IpAddress> addresses() const;
    /// Most preferred first.
    [[nodiscard]] std::vector<MxRecord> exchangers() const;
    bool operator==(const DnsAnswer&) const = default;
};

/// Serves one call.
class Resolver {
public:
    using FollowUp = std::function<void(const DnsAnswer&)>;

    virtual ~Resolver() = default;
    virtual DnsAnswer lookup(const DnsQuestion& question, Millis patience) = 0;
    /// A hint that may be ignored. `follow_up` may only give further hints.
    virtual void ask_early(const DnsQuestion& question, FollowUp follow_up) = 0;
    /// Sends the hints now, and takes in the answers that have come. It does not wait.
    virtual void send_early() {}
};

} // namespace wcsap
