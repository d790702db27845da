#include "filters/sapspf/checker.h"

#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

namespace wcsap::spf {
namespace {

struct SenderOutcome : Outcome {};
struct HeloOutcome : Outcome {};

/// `override|standin DOMAIN RECORD`.
void read_line(std::string_view line, int number, ListBuilder& builder) {
    const auto words = tokens(line);
    const auto use = lowercase(words.front());
    if (words.size() < 3 || (use != "override" && use != "standin"))
        throw BadValue(R"(expected "override|standin DOMAIN v=spf1 ...")");
    if (!parse_domain(words[1].substr(words[1].starts_with('.') ? 1 : 0)))
        throw BadValue(excerpt(words[1]) + " is not a domain");
    const auto record =
        ireplace(without_quotes(line.substr(static_cast<std::size_t>(words[2].data() - line.data()))), "\t", " ");
    try {
        Record::parse(record);
    } catch (const BadValue& fault) {
        throw BadValue(format("the SPF record is not valid: {}", fault.what()));
    }
    builder.add(words[1], number, record, use);
}

} // namespace

Checker::Checker(const std::string& local_file, LoadContext& context)
    : file_name_(local_file.substr(local_file.rfind('/') + 1)) {
    if (!local_file.empty()) local_ = List::load(local_file, {"spf", read_line}, context);
}

const Outcome& Checker::sender(Call& call) const {
    return call.remember<SenderOutcome>(
        [&] { return SenderOutcome{check_host(call, sender_identity(call.envelope()), overrides(call))}; });
}

const Outcome& Checker::sender_on_demand(Call& call) const {
    ask_early(call, sender_identity(call.envelope()).domain);
    return sender(call);
}

const Outcome& Checker::helo(Call& call) const {
    if (call.envelope().sender.is_null()) return sender(call);
    return call.remember<HeloOutcome>([&] {
        return HeloOutcome{check_host(call, {"postmaster", call.envelope().helo}, overrides(call))};
    });
}

std::optional<Checker::LocalRecord> Checker::stand_in(Call& call, const std::string& domain) const {
    return find(call, domain, "standin");
}

Outcome Checker::sender_by(Call& call, const std::string& record) const {
    return check_host(call, sender_identity(call.envelope()), [&, first = true](const std::string& domain) mutable {
        return std::exchange(first, false) ? std::optional(record) : overrides(call)(domain);
    });
}

std::optional<Checker::LocalRecord> Checker::find(Call& call, const std::string& domain, std::string_view scope) const
    try {
    const auto match = local_ ? local_->find(domain, scope) : std::nullopt;
    return match ? std::optional(LocalRecord{match->value, format("{}:{}", file_name_, match->line)}) : std::nullopt;
} catch (const IndexDamaged& fault) {
    call.warn(fault.what());
    call.doubt("SPFLocalRecords could not be consulted");
    return std::nullopt;
}

Overrides Checker::overrides(Call& call) const {
    return [this, &call](const std::string& domain) -> std::optional<std::string> {
        auto record = find(call, domain, "override");
        if (!record) return std::nullopt;
        call.note(format("{} overrides the record of {}", record->place, domain));
        return std::move(record->text);
    };
}

} // namespace wcsap::spf
