#pragma once

#include <set>
#include <string>

namespace wcsap::web {

/// DataDir/digest-off-v1.txt: the addresses that want no digest. Throws ConfigError or WriteError.
class DigestChoices {
public:
    explicit DigestChoices(std::string data_folder) : folder_(std::move(data_folder)) {}

    [[nodiscard]] std::set<std::string> turned_off() const;
    /// The address is a recipient_key().
    void set(const std::string& mailbox, bool wanted) const;

private:
    std::string folder_;
};

} // namespace wcsap::web
