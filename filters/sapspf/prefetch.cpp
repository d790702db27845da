#include "filters/sapspf/check_host.h"
#include "wcsap/core/errors.h"

namespace wcsap::spf {
namespace {

/// Asks for what a tree of records is likely to need, within the ten terms that an evaluation may use.
class Prefetch : public std::enable_shared_from_this<Prefetch> {
public:
    explicit Prefetch(Call& call) : call_(call) {}

    void ask_for_record(const std::string& domain) {
        if (!is_testable(domain)) return;
        call_.ask_early({domain, DnsType::txt}, [self = shared_from_this(), domain](const DnsAnswer& answer) {
            try {
                if (const auto records = select_records(answer); records.size() == 1)
                    self->ask_for_terms(Record::parse(records.front()), domain);
            } catch (const BadValue&) {
                self->terms_left_ = 0; // The evaluation ends here, and will say why.
            }
        });
    }

private:
    void ask_for_terms(const Record& record, const std::string& domain) {
        const auto& client = call_.envelope().client;
        for (const auto& directive : record.directives) {
            if (directive.is_network_of(client) || directive.mechanism == Mechanism::all) return;
            if (directive.uses_dns()) ask_for_term(directive.mechanism, directive.target, domain);
        }
        if (record.redirect) ask_for_term(Mechanism::include, *record.redirect, domain);
    }

    void ask_for_term(Mechanism mechanism, const MacroString& spec, const std::string& domain) {
        // A name made by macros tells the domain about this very message: it is asked only if its term is reached.
        if (terms_left_-- <= 0 || spec.has_macros()) return;
        const auto target = spec.empty() ? domain : spec.expand_name({});
        const auto type = address_type(call_.envelope().client);
        if (mechanism == Mechanism::include) ask_for_record(target);
        if (mechanism == Mechanism::a) call_.ask_early({target, type});
        if (mechanism != Mechanism::mx) return;
        call_.ask_early({target, DnsType::mx}, [&call = call_, type](const DnsAnswer& answer) {
            if (answer.records.size() > most_exchangers) return;
            for (const auto& exchanger : answer.exchangers()) call.ask_early({exchanger.host, type});
        });
    }

    Call& call_;
    int terms_left_ = most_dns_terms;
};

} // namespace

void ask_early(Call& call, const std::string& domain) { std::make_shared<Prefetch>(call)->ask_for_record(domain); }

} // namespace wcsap::spf
