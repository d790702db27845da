#pragma once

#include "filters/sapspf/record.h"

#include <memory>

namespace wcsap::spf {

/// Has libspf2 test the client against one mechanism at a time, over our DNS layer.
///
/// libspf2 gets a canonical record of a few bytes that we write; the target goes in as the current domain,
/// so its record and macro parsers never see a stranger's text. Whole records would not do: it holds only 511
/// compiled bytes, counts look-ups anew in each include, and does not say which term matched.
class Matcher {
public:
    enum class Match { no, yes, dns_failure, too_many_hosts };
    using Lookup = std::function<DnsAnswer(const DnsQuestion&)>;

    explicit Matcher(const IpAddress& client);
    Matcher(const Matcher&) = delete;
    Matcher& operator=(const Matcher&) = delete;
    ~Matcher();

    /// For any mechanism but include.
    Match test(const Directive& directive, const std::string& target, const Lookup& lookup);

private:
    struct Library;
    std::unique_ptr<Library> library_;
};

} // namespace wcsap::spf
