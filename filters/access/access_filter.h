#pragma once

#include "filters/access/access_lists.h"
#include "filters/sapspf/checker.h"
#include "wcsap/core/filter.h"

namespace wcsap {

/// ACCESS: runs before CheckingOrder whenever there is an access list. docs/access.md gives the precedence.
///
/// Its findings: access.nak, access.pass, access.none, access.unknown, and
/// access.[own_]{client,sender}_{allow,block,quarantine,tag}.
class AccessFilter final : public Filter {
public:
    AccessFilter(std::shared_ptr<const AccessLists> lists, std::shared_ptr<const spf::Checker> spf)
        : lists_(std::move(lists)), spf_(std::move(spf)) {}

    void run(Call& call) const override;
    [[nodiscard]] bool is_local() const override { return true; }

private:
    [[nodiscard]] Finding judge(Call& call) const;
    /// The entry of the site, or of one recipient, that applies to this client and sender.
    [[nodiscard]] std::optional<Finding> consult(Call& call, const std::string& owner) const;
    [[nodiscard]] std::optional<AccessLists::Hit> find_sender(Call& call, const std::string& owner) const;
    [[nodiscard]] std::optional<AccessLists::Hit> find_client(Call& call, const std::string& owner) const;

    std::shared_ptr<const AccessLists> lists_;
    std::shared_ptr<const spf::Checker> spf_;
};

} // namespace wcsap
