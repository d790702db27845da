#include "wcsap/net/dns_cache.h"

#include "wcsap/core/format.h"
#include "wcsap/core/words.h"

#include <utility>

namespace wcsap {

DnsCache::DnsCache(Store& store, const DnsSettings& settings) : store_(store) {
    std::uint16_t servers_tag = 0;
    for (const auto& server : settings.servers) servers_tag ^= static_cast<std::uint16_t>(stable_hash(server.text()));
    key_start_ = format("{}{:04x}:", key_prefix, servers_tag);
}

std::string DnsCache::key_of(const DnsQuestion& question) const {
    // A name with a list's key in it is stored only as a hash.
    const auto hidden = question.secret.empty() ? "" : format(":{:x}", stable_hash(question.name));
    return (key_start_ + std::string(name_of(question.type)) + ':').append(question.shown()).append(hidden);
}

std::optional<DnsAnswer> DnsCache::find(const DnsQuestion& question) {
    const auto stored = store_.get(key_of(question));
    auto words = stored.value ? parse_words(*stored.value) : std::nullopt;
    const auto status = words && !words->empty() ? parse_dns_status(words->front()) : std::nullopt;
    if (!status) return std::nullopt;
    words->erase(words->begin());
    return DnsAnswer{.status = *status, .records = std::move(*words), .cached = true};
}

void DnsCache::add(const DnsQuestion& question, const DnsAnswer& answer, Seconds ttl) {
    std::string value(name_of(answer.status));
    for (const auto& record : answer.records)
        append_word(value, question.type == DnsType::txt ? ireplace(record, question.secret, "[key]") : record);
    fresh_.push_back({{key_of(question), std::move(value), ttl}, std::chrono::steady_clock::now()});
}

std::string DnsCache::key_of(const NameServer& server) const { return key_start_ + "resolver:" + server.text(); }

std::string DnsCache::note_on(const NameServer& server) { return store_.get(key_of(server)).value.value_or(""); }

void DnsCache::add_note(const NameServer& server, std::string note, Seconds lifetime) {
    notes_.push_back({key_of(server), std::move(note), lifetime});
}

void DnsCache::flush() {
    auto entries = std::exchange(notes_, {});
    for (auto& [entry, received] : fresh_) {
        entry.lifetime -= std::chrono::floor<Millis>(std::chrono::steady_clock::now() - received);
        if (entry.lifetime > 0ms) entries.push_back(std::move(entry));
    }
    fresh_.clear();
    if (!entries.empty()) store_.put(entries);
}

} // namespace wcsap
