#include "wcsap/directory/bounded_reads.h"

#include "wcsap/net/socket.h"

#include <cerrno>
#include <poll.h>

namespace wcsap {

Sockbuf_IO& BoundedReads::layer() {
    static Sockbuf_IO calls{.sbi_setup =
                                [](Sockbuf_IO_Desc* level, void* self) {
                                    level->sbiod_pvt = self;
                                    return 0;
                                },
                            .sbi_remove = [](Sockbuf_IO_Desc*) { return 0; },
                            .sbi_ctrl = [](Sockbuf_IO_Desc* level, int option,
                                           void* value) { return LBER_SBIOD_CTRL_NEXT(level, option, value); },
                            .sbi_read = [](Sockbuf_IO_Desc* level, void* room, ber_len_t size) -> ber_slen_t {
                                auto& self = *static_cast<BoundedReads*>(level->sbiod_pvt);
                                ber_socket_t socket = -1;
                                ber_sockbuf_ctrl(level->sbiod_sb, LBER_SB_OPT_GET_FD, &socket);
                                if (SteadyClock::now() < self.deadline_ &&
                                    wait_until_ready(socket, POLLIN, self.deadline_))
                                    return LBER_SBIOD_READ_NEXT(level, room, size);
                                self.have_run_out_ = true;
                                errno = ETIMEDOUT;
                                return -1;
                            },
                            .sbi_write = [](Sockbuf_IO_Desc* level, void* bytes,
                                            ber_len_t size) { return LBER_SBIOD_WRITE_NEXT(level, bytes, size); },
                            .sbi_close = [](Sockbuf_IO_Desc*) { return 0; }};
    return calls;
}

void BoundedReads::watch(LDAP* connection) {
    hooks_ = {.lc_add =
                  [](LDAP*, Sockbuf* link, LDAPURLDesc*, sockaddr*, ldap_conncb* hooks) {
                      static_cast<BoundedReads*>(hooks->lc_arg)->renew();
                      // Between the socket and TLS.
                      return ber_sockbuf_add_io(link, &layer(), LBER_SBIOD_LEVEL_PROVIDER + 1, hooks->lc_arg);
                  },
              .lc_del = [](LDAP*, Sockbuf*, ldap_conncb*) {},
              .lc_arg = this};
    ldap_set_option(connection, LDAP_OPT_CONNECT_CB, &hooks_);
}

} // namespace wcsap
