#include "wcsap/tools/why/why.h"

#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/logs/search_term.h"

#include <map>

namespace wcsap::tools {
namespace {

bool concerns(const CallRecord& record, const SearchTerm& term) {
    const auto holds = [&](Parameter parameter, bool (SearchTerm::*matches)(std::string_view) const) {
        const auto& value = record.request.get(parameter);
        // Only FROM means something when it is empty.
        return value && (!value->empty() || parameter == Parameter::from) && (term.*matches)(*value);
    };
    return holds(Parameter::ip, &SearchTerm::matches_ip) || holds(Parameter::from, &SearchTerm::matches_mailbox) ||
           holds(Parameter::rcpt, &SearchTerm::matches_mailbox) || holds(Parameter::cdn, &SearchTerm::matches_name) ||
           holds(Parameter::hdn, &SearchTerm::matches_name);
}

} // namespace

Found find_calls(const LogSelection& selection, const Search& search) {
    const auto text = trim(search.text);
    const auto term = text.empty() ? std::nullopt : std::optional(SearchTerm(text));
    Found found;
    std::multimap<WallTime, CallRecord> newest;
    read_logs(selection, found.log, [&](CallRecord& record) {
        if (search.only_refused && record.judgement().action == Action::accept) return;
        if (search.only_chain_calls && !is_chain_call(record)) return;
        if (term && !iequals(record.id, text) && !concerns(record, *term)) return;
        ++found.matches;
        const auto time = record.started;
        newest.emplace(time, std::move(record));
        if (newest.size() > search.limit) newest.erase(newest.begin());
    });
    for (auto entry = newest.rbegin(); entry != newest.rend(); ++entry) found.calls.push_back(std::move(entry->second));
    return found;
}

} // namespace wcsap::tools
