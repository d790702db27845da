#include "tests/fuzz/fuzz.h"
#include "wcsap/net/dns_message.h"

using namespace wcsap;

/// The input follows a header and question that match, since anything else is dropped at once.
void fuzz(std::string_view input) {
    if (input.size() < 4) return;
    const DnsQuestion question{"example.net", std::array{DnsType::a, DnsType::aaaa, DnsType::mx, DnsType::ptr,
                                                         DnsType::txt}[static_cast<unsigned char>(input[0]) % 5]};
    auto packet = encode_dns_query(question, 1, false);
    packet[2] = '\x85';
    packet[3] = static_cast<char>(input[1] & 3);
    packet[7] = static_cast<char>(input[2] & 7);
    packet[9] = static_cast<char>(input[3] & 3);
    const auto reply = decode_dns_reply(packet.append(input.substr(4)), question, 1);
    require(!reply || (reply->answer.found() != reply->answer.records.empty() && reply->ttl <= 24h));
}
