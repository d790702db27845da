// ldns and hiredis refer to these for features that wcsap does not use. In a static program the real ones
// would load glibc's NSS modules at run time, so the linker (--wrap) sends them here, where they fail.
#include <cstdlib>
#include <netdb.h>

extern "C" {
void* __wrap_dlopen(const char* /*file*/, int /*mode*/) { return nullptr; }
int __wrap_getaddrinfo(const char* /*node*/, const char* /*service*/, const addrinfo* /*hints*/, addrinfo** /*found*/) {
    return EAI_FAIL;
}
int __wrap_getnameinfo(const sockaddr* /*address*/, socklen_t /*size*/, char* /*host*/, socklen_t /*host_size*/,
                       char* /*service*/, socklen_t /*service_size*/, int /*flags*/) {
    return EAI_FAIL;
}
hostent* __wrap_gethostbyname(const char* /*name*/) { return nullptr; }
protoent* __wrap_getprotobyname(const char* /*name*/) { return nullptr; }
protoent* __wrap_getprotobynumber(int /*number*/) { return nullptr; }
servent* __wrap_getservbyname(const char* /*name*/, const char* /*protocol*/) { return nullptr; }
servent* __wrap_getservbyport(int /*port*/, const char* /*protocol*/) { return nullptr; }
void __wrap_endprotoent() {}
void __wrap_endservent() {}

/// For ldns's DNSSEC and TSIG code, which nothing reaches.
[[noreturn]] void wcsap_without_openssl() { std::abort(); }
}
