#pragma once

#include "filters/saprbl/list_trust.h"

namespace wcsap {

/// One list's part in one call.
class Consultation {
public:
    enum class Result { listed, not_listed, unknown };
    struct Outcome {
        Result result;
        /// The address or name that is listed.
        std::string subject{};
        std::string detail{};
        /// The list's own words, from its TXT record.
        std::string reason{};
        bool cached = false;
        /// The subject is the client's address or reverse name.
        bool of_client = false;
    };

    Consultation(Call& call, const ListSite& site, const RblSettings& settings);

    [[nodiscard]] const ListSite& site() const { return *site_; }
    [[nodiscard]] Micros typical_time() const { return known_.typical_time; }
    void ask_early() const;
    /// `began` is when the RBL test did: the lists share one SlowRBLSiteLimit, as they are asked at once.
    [[nodiscard]] Outcome consult(Millis began) const;

private:
    struct Subject {
        std::string shown;
        std::string prefix;
        bool of_client;
    };

    /// What this call finds out about the list itself.
    struct Lessons {
        ListTrust trust{};
        /// The answer that shows its speed.
        std::optional<DnsAnswer> timed{};
        bool matched = false;
        /// An answer outside its codes.
        std::string stray{};
    };

    [[nodiscard]] bool is_resting() const { return call_->time() < known_.rests_until; }
    [[nodiscard]] bool is_health_due() const { return call_->time() >= known_.health_due; }
    [[nodiscard]] bool is_suspended() const { return ListTrust().is_suspended(known_); }
    [[nodiscard]] bool wants(RblSite::Subject subject) const;
    [[nodiscard]] std::vector<Subject> subjects(bool with_client_name) const;
    [[nodiscard]] DnsQuestion never_listed(bool after_fresh_listing) const;
    [[nodiscard]] Outcome ask(const Subject& subject, Millis patience, Lessons& lessons) const;
    void check_health(ListTrust& trust, Millis patience, bool after_fresh_listing) const;
    void learn(const Lessons& lessons) const;

    Call* call_;
    const ListSite* site_;
    const RblSettings* settings_;
    SiteRecord known_;
};

} // namespace wcsap
