#pragma once

#include "filters/access/access_entry.h"
#include "wcsap/config/sections/access.h"
#include "wcsap/core/mailbox.h"

namespace wcsap {

/// Where recipients' own choices are kept: lines with "for", and ADDRESS =filt or =pass. It need not exist.
std::string personal_access_file(const std::string& data_folder);

/// Every access list, as one. Look-ups throw IndexDamaged if a list cannot be consulted.
class AccessLists {
public:
    struct Hit {
        AccessEntry::Effect effect;
        std::string pattern;
        /// "file:line".
        std::string place;
        int specificity;
        bool needs_spf = false;
    };

    /// Throws ConfigError.
    AccessLists(const AccessSettings& settings, const std::string& personal_file, LoadContext& context);

    [[nodiscard]] bool empty() const { return files_.empty(); }
    /// Whether RecipientList has a =filt or =pass entry.
    [[nodiscard]] bool takes_any_recipient() const { return takes_any_recipient_; }
    /// The most specific entry of the site (no owner) or of one recipient.
    [[nodiscard]] std::optional<Hit> find(const IpAddress& client, std::string_view owner) const;
    [[nodiscard]] std::optional<Hit> find(AccessEntry::Subject subject, std::string_view text,
                                          std::string_view owner) const;
    /// The same among the senders that are allowed "if spf", which find() does not see.
    [[nodiscard]] std::optional<Hit> find_if_spf(std::string_view sender, std::string_view owner) const;
    /// filt, pass or nak. Nothing if the site lists neither the address nor its domain, so that it is not ours.
    /// A recipient's own choice replaces the site's filt or pass, never its nak.
    [[nodiscard]] std::optional<Hit> recipient_policy(const Mailbox& recipient) const;
    /// Whether any client entry is a name, so that the client's must be looked up.
    [[nodiscard]] bool has_client_names(std::string_view owner) const;
    /// The owner under which this recipient's own entries stand.
    static std::string owner_for(const Mailbox& recipient) { return lowercase(recipient.wire()); }

private:
    struct File {
        std::string name;
        List list;
        bool personal;
    };

    template <class Sought>
    std::optional<Hit> most_specific(const Sought& subject, const std::string& scope, bool of_site,
                                     bool personal) const;

    std::vector<File> files_;
    bool takes_any_recipient_ = false;
};

} // namespace wcsap
