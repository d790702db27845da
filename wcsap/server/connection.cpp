#include "wcsap/server/connection.h"

#include <httplib.h>
#include <openssl/ssl.h>
#include <poll.h>

namespace wcsap::web {
namespace {

constexpr std::size_t longest_head = 32 * 1024;
/// The largest file that can be edited, with every byte percent-encoded.
constexpr std::int64_t longest_body = 4 << 20;
constexpr std::ptrdiff_t most_fields = 5000;
constexpr auto idle_time = 10s;
constexpr auto request_time = 30s;
constexpr auto reply_time = 60s;

/// The library sees no others. It reads Range with a regular expression that a long value makes overflow the stack,
/// and would compress pages that hold tokens beside others' text (BREACH).
bool is_used_header(std::string_view line) {
    constexpr std::array used{"connection",     "content-length",    "cookie",         "expect",
                              "sec-fetch-site", "transfer-encoding", "x-forwarded-for"};
    return std::find(used.begin(), used.end(), lowercase(line.substr(0, line.find(':')))) != used.end();
}

/// What any release of cpp-httplib asks of a stream, besides its bytes. Which of these are virtual differs by release.
// NOLINTBEGIN(modernize-use-override)
struct AlwaysReady : httplib::Stream {
    [[maybe_unused]] bool is_readable() const { return true; }
    [[maybe_unused]] bool is_writable() const { return true; }
    [[maybe_unused]] bool wait_readable() const { return true; }
    [[maybe_unused]] bool wait_writable() const { return true; }
    [[maybe_unused]] time_t duration() const { return 0; }
};
// NOLINTEND(modernize-use-override)

/// cpp-httplib's own sockets limit neither a request's whole time nor its headers' size, and it serves from a fixed
/// pool that a few slow clients fill. So it parses and formats, over our stream.
class Wire final : public AlwaysReady {
public:
    explicit Wire(wcsap::Stream& stream) : stream_(stream) {}

    void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    [[nodiscard]] socket_t socket() const override { return stream_.fd(); }

    /// False if it is too long, too slow or cut off.
    bool read_head() {
        std::string line;
        for (std::size_t size = 0; size < longest_head; size += line.size() + 1) {
            if (stream_.read_line(line, longest_head - size, deadline_) != LinkStatus::ok) return false;
            if (size == 0 || line.empty() || is_used_header(line)) head_ += line + "\r\n";
            if (line.empty()) return true;
        }
        return false;
    }

    ssize_t read(char* bytes, std::size_t size) override {
        const auto count = head_.copy(bytes, size, head_taken_);
        head_taken_ += count;
        return static_cast<ssize_t>(count);
    }

    ssize_t write(const char* bytes, std::size_t size) override {
        return stream_.write({bytes, size}, deadline_in(reply_time)) == LinkStatus::ok ? static_cast<ssize_t>(size)
                                                                                       : -1;
    }

    std::string read_body(std::size_t size) {
        while (stream_.buffered().size() < size)
            if (stream_.fill(deadline_) != LinkStatus::ok) throw HttpError(408, "The request did not arrive whole.");
        std::string body(stream_.buffered().substr(0, size));
        stream_.consume(size);
        return body;
    }

private:
    wcsap::Stream& stream_;
    Deadline deadline_ = deadline_in(request_time);
    std::string head_;
    std::size_t head_taken_ = 0;
};

class Protocol final : public httplib::Server {
public:
    using httplib::Server::process_request;
};

/// False if the connection is over. Later releases also take both ends' addresses, which we do not ask them for.
template <class AnyRelease> bool serve_request(AnyRelease& protocol, Wire& wire) {
    bool closed = false;
    if constexpr (requires { protocol.process_request(wire, false, closed, nullptr); })
        return protocol.process_request(wire, false, closed, nullptr) && !closed;
    else
        return protocol.process_request(wire, "", 0, "", 0, false, closed, nullptr) && !closed;
}

std::string joined_header(const httplib::Request& head, const std::string& name, std::string_view separator) {
    Strings values;
    for (auto [entry, end] = head.headers.equal_range(name); entry != end; ++entry) values.push_back(entry->second);
    return join(values, separator);
}

std::string read_form(const httplib::Request& head, Wire& wire) {
    if (head.has_header("Transfer-Encoding")) throw HttpError(411, "A form needs a Content-Length.");
    if (!head.has_header("Content-Length")) return "";
    const auto length = joined_header(head, "Content-Length", ",");
    const auto size = all_digits(length) ? parse_integer(length) : std::nullopt;
    if (!size) throw HttpError(400, "The Content-Length is not a number.");
    if (*size > longest_body) throw HttpError(413, "The form is larger than 4 MiB.");
    auto body = wire.read_body(static_cast<std::size_t>(*size));
    if (std::count(body.begin(), body.end(), '&') > most_fields) throw HttpError(413, "The form has too many fields.");
    return body;
}

HttpRequest read_request(const httplib::Request& head, Wire& wire, const Connection& connection) {
    const auto site = head.get_header_value("Sec-Fetch-Site");
    HttpRequest request{
        .method = head.method == "HEAD" ? "GET" : head.method,
        .path = head.path,
        .cookies = joined_header(head, "Cookie", ";"),
        .client = client_behind(connection.peer, joined_header(head, "X-Forwarded-For", ","), connection.proxies),
        .cross_site = site == "cross-site" || site == "same-site",
        .under_tls = connection.stream.tls() != nullptr};
    const auto form = read_form(head, wire);
    if (request.method == "POST")
        httplib::detail::parse_query_text(form, request.fields);
    else
        request.fields = head.params;
    return request;
}

} // namespace

bool await_request(const Connection& connection) {
    const auto& stream = connection.stream;
    const bool pending = !stream.buffered().empty() || (stream.tls() != nullptr && SSL_pending(stream.tls()) > 0);
    std::array<pollfd, 2> watched{{{stream.fd(), POLLIN, 0}, {connection.stop_signal, POLLIN, 0}}};
    poll(watched.data(), watched.size(), pending ? 0 : poll_timeout(deadline_in(idle_time)));
    return watched[1].revents == 0 && (pending || watched[0].revents != 0);
}

void serve_http(Connection& connection, const std::function<HttpReply(const HttpRequest&)>& answer) {
    Protocol protocol;
    protocol.set_keep_alive_timeout(idle_time.count());
    protocol.set_keep_alive_max_count(1000);
    // After a request that was not read to its end, nobody knows where the next begins.
    for (bool in_step = true; in_step && await_request(connection);) {
        Wire wire(connection.stream);
        in_step = false;
        protocol.set_pre_routing_handler([&](const httplib::Request& head, httplib::Response& response) {
            HttpReply reply;
            try {
                const auto request = read_request(head, wire, connection);
                in_step = true;
                reply = answer(request);
            } catch (const HttpError& fault) {
                reply = {fault.status, "text/plain", fault.what()};
            } catch (const std::exception&) {
                reply = {500, "text/plain", "Internal error."}; // The library would put the cause into a header.
            }
            response.status = reply.status;
            for (const auto& [name, value] : reply.headers) response.set_header(name, value);
            response.set_header("Content-Type", reply.type);
            response.body = std::move(reply.body);
            return httplib::Server::HandlerResponse::Handled;
        });
        if (!wire.read_head() || !serve_request(protocol, wire)) return;
    }
}

} // namespace wcsap::web
