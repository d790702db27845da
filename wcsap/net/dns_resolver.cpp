#include "wcsap/net/dns_resolver.h"

#include "wcsap/config/text_file.h"
#include "wcsap/core/errors.h"

namespace wcsap {
namespace {

constexpr std::uint16_t dns_port = 53;
/// Past this many questions in one call, hints are dropped.
constexpr std::size_t most_hinted = 96;

} // namespace

std::vector<Endpoint> parse_resolv_conf(std::string_view text) {
    std::vector<Endpoint> servers;
    for (const auto line : split(text, '\n')) {
        const auto words = tokens(line, " \t\r;#");
        if (words.size() < 2 || words[0] != "nameserver" || !trim(line).starts_with("nameserver")) continue;
        if (const auto address = IpAddress::parse(words[1])) servers.push_back({*address, dns_port});
    }
    if (servers.empty()) servers.push_back({*IpAddress::parse("127.0.0.1"), dns_port});
    return servers;
}

std::vector<Endpoint> system_dns_servers() {
    try {
        return parse_resolv_conf(read_file("/etc/resolv.conf", max_config_file_size));
    } catch (const ConfigError&) {
        return parse_resolv_conf("");
    }
}

DnsAnswer DnsResolver::lookup(const DnsQuestion& question, Millis patience) {
    const auto deadline = deadline_in(patience);
    auto& slot = slot_for(question);
    if (patience > 0ms) start(slot);
    while (slot.query) {
        if (patience > 0ms) send_hints();
        poll_once(deadline);
        if (SteadyClock::now() >= deadline) break;
    }
    if (slot.answer) return *slot.answer;
    return {.status = DnsStatus::abandoned,
            .took = slot.query ? std::chrono::ceil<Millis>(listened_ - slot.query->began()) : 0ms};
}

void DnsResolver::ask_early(const DnsQuestion& question, FollowUp follow_up) {
    hints_.emplace_back(question, std::move(follow_up));
}

DnsResolver::Slot& DnsResolver::slot_for(const DnsQuestion& question) {
    for (auto& slot : slots_)
        if (slot.question == question) return slot;
    return slots_.emplace_back(Slot{question, question.fresh ? std::nullopt : cache_.find(question)});
}

void DnsResolver::start(Slot& slot) {
    if (slot.answer || slot.query) return;
    if (settings_.servers.empty()) settings_.servers = system_dns_servers();
    slot.query = std::make_unique<DnsQuery>(slot.question, settings_, listened_);
    collect(slot);
}

void DnsResolver::send_hints() {
    while (!hints_.empty()) {
        for (auto& [question, follow_up] : std::exchange(hints_, {})) {
            if (slots_.size() >= most_hinted) break;
            auto& slot = slot_for(question);
            start(slot);
            if (follow_up && slot.answer)
                follow_up(*slot.answer);
            else if (follow_up)
                slot.follow_ups.push_back(std::move(follow_up));
        }
    }
}

void DnsResolver::poll_once(Deadline deadline) {
    const auto before = SteadyClock::now();
    std::vector<Slot*> open;
    std::vector<pollfd> watched;
    for (auto& slot : slots_) {
        if (!slot.query) continue;
        open.push_back(&slot);
        watched.push_back(slot.query->watched());
        deadline = std::min(deadline, before + (slot.query->try_ends() - listened_));
    }
    poll(watched.data(), watched.size(), poll_timeout(deadline));
    listened_ += std::chrono::ceil<Micros>(SteadyClock::now() - before);
    for (std::size_t i = 0; i < open.size(); ++i) {
        auto& query = *open[i]->query;
        if (watched[i].revents != 0) query.on_ready(listened_);
        if (!query.answer() && listened_ >= query.try_ends()) query.on_timeout(listened_);
        collect(*open[i]);
    }
}

void DnsResolver::collect(Slot& slot) {
    if (!slot.query->answer()) return;
    slot.answer = slot.query->answer();
    if (slot.query->ttl() > 0s) cache_.add(slot.question, *slot.answer, slot.query->ttl());
    slot.query.reset();
    for (const auto& follow_up : std::exchange(slot.follow_ups, {})) follow_up(*slot.answer);
}

} // namespace wcsap
