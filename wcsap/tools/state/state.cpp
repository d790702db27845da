#include "wcsap/tools/state/state.h"

#include "filters/common/fields.h"
#include "filters/sapcbv/probe_result.h"
#include "filters/saprbl/site_record.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/tools/logs/call_summary.h"
#include "wcsap/tools/logs/search_term.h"

#include <algorithm>

namespace wcsap::tools {
namespace {

std::string_view kind_of(std::string_view key) { return key.substr(0, key.find(':')); }
std::string_view after_kind(std::string_view key) { return key.substr(std::min(kind_of(key).size() + 1, key.size())); }
bool is_kind(std::string_view kind) {
    return std::find(state_kinds.begin(), state_kinds.end(), kind) != state_kinds.end();
}

/// The addresses, names and networks in a key.
std::vector<std::string_view> subjects_of(std::string_view key) {
    const auto kind = kind_of(key);
    const auto rest = after_kind(key);
    if (kind == "grey") return tokens(rest, " ");
    if (kind == "budget") return {after_kind(rest)};
    if (kind == "dns") return {kind_of(after_kind(after_kind(rest)))};
    if (kind == "relay") return {rest.substr(0, rest.rfind(':')), rest.substr(rest.rfind(':') + 1)};
    return {rest};
}

bool names(std::string_view key, const SearchTerm& term) {
    const auto subjects = subjects_of(key);
    return std::any_of(subjects.begin(), subjects.end(), [&](std::string_view subject) {
        if (contains(subject, "@")) return term.matches_mailbox(Mailbox::from_unquoted(subject).wire());
        if (const auto network = IpNetwork::parse(subject)) return term.overlaps(*network);
        return term.matches_ip(subject) || term.matches_name(subject);
    });
}

Store& store_for(const Service::Stores& stores, std::string_view kind) {
    return kind == "dns" ? *stores.dns_cache : *stores.state;
}

std::string describe_list(const SiteRecord& list, WallTime now) {
    return format("{}{}{}", name_of(list.health),
                  list.typical_time > 0us ? ", answers in " + short_duration(list.typical_time) : "",
                  list.rests_until > now ? ", rests for " + describe(list.rests_until - now) : "");
}

} // namespace

void require_store(bool worked, Store& store) {
    if (worked) return;
    const auto warnings = store.take_warnings();
    throw StateFault(warnings.empty() ? "the store cannot be used" : join(warnings, "; "));
}

void put_all(Store& store, std::vector<StoreEntry> entries) {
    constexpr std::ptrdiff_t batch_size = 200;
    for (auto first = entries.begin(); first != entries.end();) {
        const auto last = first + std::min(batch_size, entries.end() - first);
        require_store(store.put({std::make_move_iterator(first), std::make_move_iterator(last)}), store);
        first = last;
    }
}

void visit_state(const Service::Stores& stores, const StateQuery& query, const Store::Visitor& visit) {
    for (const auto& kind : query.kinds)
        if (!is_kind(kind))
            throw BadValue(format("{} is no kind of state; there are {}", excerpt(kind),
                                  join({state_kinds.begin(), state_kinds.end()}, ", ")));
    const auto& text = query.text;
    const bool is_key = contains(text, ":") && is_kind(kind_of(text));
    const auto term = text.empty() || is_key ? std::nullopt : std::optional(SearchTerm(text));
    for (const auto kind : state_kinds) {
        const bool wanted = query.kinds.empty() ? kind != "dns" || !text.empty()
                                                : std::count(query.kinds.begin(), query.kinds.end(), kind) > 0;
        if (!wanted || (is_key && kind != kind_of(text))) continue;
        auto& store = store_for(stores, kind);
        const bool read = store.scan(is_key ? text : format("{}:", kind), [&](const StoreEntry& entry) {
            if (is_key ? entry.key == text : !term || names(entry.key, *term)) visit(entry);
        });
        require_store(read, store);
    }
}

std::int64_t forget_state(const Service::Stores& stores, const StateQuery& query, const Store::Visitor& visit) {
    constexpr std::size_t most_pending = 1000;
    std::vector<StoreEntry> pending;
    std::int64_t count = 0;
    const auto erase_pending = [&] {
        if (pending.empty()) return;
        auto erasures = pending;
        for (auto& erasure : erasures) erasure.lifetime = 0ms;
        put_all(store_for(stores, kind_of(pending.front().key)), std::move(erasures));
        count += std::ssize(pending);
        for (const auto& entry : std::exchange(pending, {})) visit(entry);
    };
    visit_state(stores, query, [&](const StoreEntry& entry) {
        if (pending.size() == most_pending || (!pending.empty() && kind_of(entry.key) != kind_of(pending.front().key)))
            erase_pending();
        pending.push_back(entry);
    });
    erase_pending();
    return count;
}

std::string describe_state(const StoreEntry& entry, WallTime now) {
    const auto kind = kind_of(entry.key);
    const std::optional value = entry.value;
    const Fields fields(value);
    const auto ago = [&](WallTime time) { return describe(std::max(now - time, 0ms)) + " ago"; };
    if (kind == "cbv" || kind == "relay" || kind == "openrelay") {
        if (const auto probe = ProbeResult::decode(value))
            return format("{} {}, {}: {}", name_of(probe->outcome), ago(probe->time), probe->host, probe->reply);
    }
    if (kind == "rbl") return describe_list(SiteRecord::decode(value), now);
    if (kind == "grey") return format("{}, first tried {}", fields.text(0), ago(fields.time(1)));
    if (kind == "greytrust") return format("successful retries: {}", fields.number(0));
    if (kind == "budget") return count_of(fields.number(0), "connection") + " this hour";
    return ireplace(entry.value, "\n", " ");
}

} // namespace wcsap::tools
