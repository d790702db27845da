#include "filters/sapspf/matcher.h"

#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"

#include <arpa/nameser.h>
#include <cstring>
#include <netdb.h>
#include <netinet/in.h>
#include <utility>

// The header names a parameter after its own type, which only C allows.
#define ns_type __ns_type_name
using ns_type = __ns_type; // NOLINT(bugprone-reserved-identifier)
extern "C" {
#include <spf2/spf.h>
}

namespace wcsap::spf {
namespace {

/// libspf2 reads a prefix length of 0 as "none given".
std::string prefix_text(int length, const IpAddress& client, std::string_view slashes) {
    return length == 0 || length == client.bits() ? "" : format("{}{}", slashes, length);
}

std::string canonical_record(const Directive& directive, const IpAddress& client) {
    const int length = directive.prefix_for(client);
    const auto dual_prefix = prefix_text(length, client, client.is_v6() ? "//" : "/");
    switch (directive.mechanism) {
    case Mechanism::a: return "v=spf1 a" + dual_prefix;
    case Mechanism::mx: return "v=spf1 mx" + dual_prefix;
    case Mechanism::ptr: return "v=spf1 ptr";
    case Mechanism::exists: return "v=spf1 exists:%{d}";
    case Mechanism::ip4:
    case Mechanism::ip6:
        if (length == 0) return "v=spf1 all";
        return format("v=spf1 ip{}:{}{}", client.is_v6() ? 6 : 4, directive.address.text(),
                      prefix_text(length, client, "/"));
    default: return "v=spf1 all";
    }
}

template <class T> T* allocated(T* pointer) {
    if (pointer == nullptr) throw std::bad_alloc();
    return pointer;
}

} // namespace

struct Matcher::Library {
    /// Costly to make, and not to be shared by threads.
    struct Server {
        SPF_dns_server_t dns{};
        Handle<SPF_server_t, SPF_server_free> handle;

        Server() {
            dns.lookup = on_lookup;
            dns.name = "wcsap";
            handle.reset(allocated(SPF_server_new_dns(&dns, 0)));
            // Explanations are expanded by the guard; without this, libspf2 would build its own after each term.
            SPF_macro_free(std::exchange(handle->explanation, nullptr));
        }

        static Server& of_this_thread() {
            thread_local Server server;
            return server;
        }
    };

    IpAddress client;
    Server& server = Server::of_this_thread();
    Handle<SPF_request_t, SPF_request_free> request;

    // The test in progress.
    const Lookup* lookup = nullptr;
    bool any_address_matches = false;
    std::exception_ptr thrown;

    /// What libspf2 keeps of each record: an address's bytes, or a name and its NUL.
    [[nodiscard]] Strings record_bytes(const DnsAnswer& answer, DnsType type) const {
        Strings records;
        if (type == DnsType::mx) {
            for (const auto& exchanger : answer.exchangers()) records.push_back(exchanger.host + '\0');
        } else if (type == DnsType::ptr) {
            for (const auto& name : answer.records) records.push_back(name + '\0');
        } else {
            for (const auto& address : answer.addresses()) {
                const auto bytes = any_address_matches ? client.bytes() : address.bytes();
                if (address_type(address) == type) records.emplace_back(bytes.begin(), bytes.end());
            }
        }
        return records;
    }

    void fill(SPF_dns_rr_t& result, const DnsQuestion& question) const {
        const auto answer = (*lookup)(question);
        for (const auto& bytes : record_bytes(answer, question.type)) {
            if (SPF_dns_rr_buf_realloc(&result, result.num_rr, bytes.size()) != SPF_E_SUCCESS) throw std::bad_alloc();
            std::memcpy(result.rr[result.num_rr++], bytes.data(), bytes.size());
        }
        result.herrno = answer.unknown() ? TRY_AGAIN : result.num_rr > 0 ? NETDB_SUCCESS : NO_DATA;
    }

    static SPF_dns_rr_t* on_lookup(SPF_dns_server_t* layer, const char* name, ns_type type,
                                   int /*should_cache*/) noexcept {
        auto& self = *static_cast<Library*>(layer->hook);
        auto* result = SPF_dns_rr_new_init(layer, name, type, 0, TRY_AGAIN);
        try {
            self.fill(*allocated(result), {name, static_cast<DnsType>(type)});
        } catch (...) {
            self.thrown = std::current_exception(); // It must not unwind through C.
        }
        return result;
    }
};

Matcher::Matcher(const IpAddress& client) : library_(std::make_unique<Library>()) {
    auto& library = *library_;
    library.client = client;
    library.request.reset(allocated(SPF_request_new(library.server.handle.get())));
    (client.is_v6() ? SPF_request_set_ipv6_str : SPF_request_set_ipv4_str)(library.request.get(),
                                                                           client.text().c_str());
}

Matcher::~Matcher() = default;

Matcher::Match Matcher::test(const Directive& directive, const std::string& target, const Lookup& lookup) {
    auto& library = *library_;
    library.server.dns.hook = &library;
    library.lookup = &lookup;
    library.any_address_matches = directive.prefix_for(library.client) == 0;
    library.request->cur_dom = target.c_str();
    const Handle<SPF_response_t, SPF_response_free> response(allocated(SPF_response_new(library.request.get())));
    SPF_record_t* compiled = nullptr;
    const auto text = canonical_record(directive, library.client);
    const auto error = SPF_record_compile(library.server.handle.get(), response.get(), &compiled, text.c_str());
    const Handle<SPF_record_t, SPF_record_free> record(compiled);
    if (error != SPF_E_SUCCESS) throw std::logic_error(format("libspf2 refuses \"{}\": {}", text, SPF_strerror(error)));
    response->spf_record_exp = compiled;
    const auto fault = SPF_record_interpret(compiled, library.request.get(), response.get(), 0);
    if (library.thrown) std::rethrow_exception(std::exchange(library.thrown, nullptr));
    if (fault == SPF_E_BIG_DNS) return Match::too_many_hosts;
    if (fault != SPF_E_SUCCESS) return Match::dns_failure;
    return SPF_response_result(response.get()) == SPF_RESULT_PASS ? Match::yes : Match::no;
}

} // namespace wcsap::spf
