// The vocabulary of refusals. Each list has English, then German, Dutch and the Nordic languages, then French,
// Spanish, Portuguese and Italian, then Polish, Czech, Turkish, Russian and Ukrainian, then Chinese, Japanese and
// Korean.
#include "filters/sapcbv/phrases.h"

#include <array>

namespace wcsap {
namespace {

constexpr PhraseList mailbox_words{
    Meaning::mailbox,
    "user, users, username, userid, mailbox, mailboxes, mail box, maildrop, inbox, recipient, recipients, rcpt,"
    "receiver, address, addressee, alias, person, localpart, local part, email, e-mail, mailaddress, subscriber,"
    "recipient address rejected,"
    "benutzer*, nutzer, empfänger*, empfaenger*, postfach, adresse, mailadresse, gebruiker, ontvanger, postbus,"
    "adres, mailadres, användare*, mottagare*, adress, bruger*, modtager*, bruker*, mottaker*, käyttäjä*,"
    "vastaanottaja*,"
    "utilisateur, destinataire, boîte, boîte aux lettres, usuario, destinatario, buzón, casilla,"
    "dirección, utilizador, caixa postal, endereço, utente, casella, indirizzo,"
    "użytkownik*, odbiorc*, adresat*, skrzynk*, uživatel*, příjemce, schránka, adresa, kullanıcı, alıcı,"
    "posta kutusu, пользовател*, получател*, адресат*, ящик*, адрес, адреса, користувач*,"
    "скриньк*,"
    "用户, 用戶, 使用者, 收件人, 邮箱, 郵箱, 信箱, 地址, ユーザー, ユーザ, 宛先, アドレス,"
    "メールボックス, 사용자*, 수신자*, 주소*"};

constexpr PhraseList account_words{Meaning::account,
                                   "account, konto, benutzerkonto, compte, cuenta, conta, konta, hesap,"
                                   "учетная запись, аккаунт, 帐号, 账号, 账户, 帳號, アカウント, 계정"};

constexpr PhraseList no_such_words{Meaning::no_such,
                                   "no such, not our, not one of our, not a known, not an existing, do not have a, "
                                   "don't have a, cannot find, can't find, could not find,"
                                   "couldn't find, unable to find, cannot locate, unable to locate,"
                                   "kein solche*, geen dergelijke, ingen sådan, ingen slik,"
                                   "aucun, pas de tel, ningún, nenhum, nessun,"
                                   "nie ma takie*, brak takie*, нет тако*, немає тако*,"
                                   "没有这个, 无此, 無此, 查无此, 查無此, 找不到"};

constexpr PhraseList gone_words{
    Meaning::gone,
    "unknown, not known, not found, not be found, cannot be found, can't be found, could not be found,"
    "couldn't be found, wasn't found, does not exist*, doesn't exist*, doesnt exist*, dosn't exist*, do not exist, not "
    "exist*,"
    "nonexist*, non exist*, inexist*, not recognized, not recognised, unrecognized, unrecognised, not listed,"
    "not registered, unregistered, not in use, no longer exist*, no longer in use, no longer valid, no longer active,"
    "no longer available, no longer in service, no longer here, no longer on system, no longer on server,"
    "unbekannt*, nicht bekannt, nicht gefunden, existiert nicht, nicht vorhanden, nicht existent, gibt es nicht,"
    "nicht vergeben,"
    "onbekend*, bestaat niet, niet gevonden, okänd, finns inte, ukendt, findes ikke, ukjent, finnes ikke, tuntematon,"
    "inconnu*, n'existe pas, n'existe plus, introuvable, non trouvé*, desconocid*, no existe, no encontrad*,"
    "desconhecid*, não existe, não encontrad*, sconosciut*, inesistente, non esist*, non trovat*,"
    "nieznan*, nie istnieje, nie znaleziono, neznám*, neexist*, nenalezen*, bulunamadı, bilinmeyen, mevcut değil, yok,"
    "не существует, несуществующ*, не найден*, неизвест*, не існує, не знайден*, невідом*,"
    "不存在, 未知, 存在しません, 存在しない, 見つかりません, 不明, 존재하지 않*, 없습니다"};

constexpr PhraseList closed_words{
    Meaning::closed,
    "disabled, deactivated, inactive, inactivated, not active, not activated, suspended, closed, cancelled, canceled, "
    "terminated,"
    "discontinued, deleted, removed, expired, retired, frozen, dormant, archived,"
    "deaktivier*, inaktiv, gelöscht, geloescht, stillgelegt, uitgeschakeld, opgeheven, gedeactiveerd, inaktiverad,"
    "désactivé*, inactif, supprimé*, suspendu*, fermé*, desactivad*, deshabilitad*, inactiv*, suspendid*, cancelad*,"
    "desativad*, inativ*, suspens*, disattiv*, disabilitat*, sospes*,"
    "nieaktywn*, usunięt*, zrušen*, devre dışı, отключен*, удален*, неактив*,"
    "停用, 注销, 冻结, 禁用"};

constexpr PhraseList unusable_words{
    Meaning::unusable,
    "invalid, not valid, not a valid, isn't valid, bad, illegal, unavailable, not available, unrouteable, unroutable,"
    "undeliverable,"
    "ungültig*, ungueltig*, nicht verfügbar, ongeldig*, ogiltig, ugyldig,"
    "invalide, non valide, indisponible, inválid*, no válid*, no disponible, indisponível, non valid*,"
    "nieprawidłow*, neplatn*, geçersiz, неверн*, недоступ*,"
    "无效, 無效, 無効"};

constexpr PhraseList barred_words{Meaning::barred,
                                  "blocked, locked, gesperrt, blockiert, geblokkeerd, blockerad, blokeret, blokkert,"
                                  "bloqu*, blocca*, zablokowan*, zablokov*, заблокирован*, заблокован*"};

constexpr PhraseList disuse_words{Meaning::disuse,
                                  "inactivity, non-use, disuse, inaktivität, inactiviteit, inactivité, inactividad,"
                                  "inatividade, inattività, nieaktywności, неактивности"};

constexpr PhraseList no_mailbox_statements{
    Meaning::no_mailbox, "no mailbox, no mail box, no such id, no such name, no user, no account, no one here by that "
                         "name, nobody here by that name, no one at this address,"
                         "not our customer, nosuchuser, recipientnotfound, recipnotfound, exrecipnotfound,"
                         "doesn't have an account, does not have an account, user doesn't have a, user does not have a,"
                         "no longer works here, no longer employed, no longer with the company, has left the company,"
                         "kein postfach, kein benutzer,"
                         "查无此人, 查無此人"};

constexpr PhraseList directory_statements{Meaning::not_in_directory, "recipient address rejected: access denied"};

constexpr PhraseList client_words{
    Meaning::client,
    "ip, ips, ipv4, ipv6, client, your host, your server, your mail server, your address, your network,"
    "your isp, your provider, helo, ehlo, hostname, abuse,"
    "ihr server, ihre adresse, votre serveur, votre adresse, su servidor, seu servidor, ваш сервер"};

constexpr PhraseList complaint_words{
    Meaning::complaint,
    "block, blocks, blocking, black list*, blacklist*, blocklist*, denylist*, deny list*, listed, listing,"
    "banned, spam*, junk*, uce, ube, unsolicited, reputation, ptr, rdns, fcrdns, dns, reverse dns, reverse lookup,"
    "dynamic, dialup, dial-up, residential, harvest*, dictionary attack, suspicious, complaint*, country,"
    "sperrliste, schwarzen liste, zwarte lijst, svartlist*,"
    "liste noire, lista negra, lista nera,"
    "czarn*, blokov*, engellen*, блокиров*, спам*, черн*,"
    "黑名单, 黑名單, 垃圾, 屏蔽, ブロック, 迷惑, スパム, 차단, 스팸"};

constexpr PhraseList list_names{Meaning::list_name,
                                "rbl, dnsbl, bl, blacklist, blocklist, spamhaus, spamcop, sorbs, barracudacentral,"
                                "uceprotect, backscatterer, abuseat, abusix, senderscore, spamrats"};

constexpr PhraseList passing_words{
    Meaning::passing,
    "full, quota*, overquota, storage, disk, space, limit*, exceed*, rate, throttl*, too many, too much, too fast,"
    "temporar*, transient, currently, not currently, at this time, at the moment, for now, right now, not yet, later, "
    "retry,"
    "try again in, deferred, greylist*, graylist*, grey list*, gray list*, timed out, timeout, internal, database,"
    "busy, maintenance, migrat*, outage, offline, lookup fail*, lookup error, server error, system error,"
    "service unavailable, unpaid, payment, billing,"
    "voll, speicher*, kontingent, opslag*, stockage, espace, espacio, almacenamiento, espaço, armazenamento, spazio,"
    "vorübergehend, voruebergehend, später, spaeter, derzeit, zurzeit, momentan*, vol, tijdelijk, tillfällig*,"
    "midlertidig*,"
    "plein*, temporaire*, plus tard, actuellement, llen*, cuota, temporal*, más tarde, chei*, cota, mais tarde, pien*,"
    "temporane*, più tardi,"
    "pełn*, przepełn*, tymczasow*, chwilowo, plná, dočasn*, dolu, geçici, переполнен*, временн*, позже, квот*, "
    "тимчасов*,"
    "已满, 已滿, 暂时, 暫時, 稍后, 频率, 容量, 一時, 초과, 일시*"};

constexpr PhraseList probe_sender_words{
    Meaning::probe_sender,
    "sender*, sending, originat*, source, mail from, from address, envelope from, from user, from you, return path,"
    "reverse path, return address, reply address, reply-to, your account, your mailbox, your email address,"
    "your e-mail address, your email account, your mail account, your user*, your domain, batv, prvs, signature, "
    "signed,"
    "unsigned, bounce, bounces, backscatter, notification*, auto, automat*, autorepl*, dsn, dsns, ndr, ndrs, null, "
    "empty, spf, dkim, dmarc, callout*, callback*,"
    "verification,"
    "absender*, ihr konto, afzender*, avsändar*, afsender*, avsender*, lähettäjä*,"
    "expéditeur, émetteur, votre compte, remitente, su cuenta, remetente, sua conta, mittente,"
    "nadawc*, odesílatel*, gönder*, отправител*, обратн*, ваш адрес, ваш ящик, ваш аккаунт, відправник*,"
    "发件人, 发信, 寄件, 送信者, 送信元, 差出人, 발신*, 보내는*, 보낸*"};

constexpr PhraseList other_cause_words{
    Meaning::other_cause,
    // Policy, and the recipient's own wishes.
    "policy, policies, denied, deny, prohibit*, forbid*, not allowed, disallowed, not permitted, permission*,"
    "restrict*, unauthori*, unauthenticat*, anonymous*, authori*, auth, authenticat*, login, log in, password, "
    "credentials, tls, starttls, ssl,"
    "encrypt*, security, prefer*, setting*, chose*, declin*, refused by recipient, refused by the recipient, rejected "
    "by recipient,"
    "rejected by the recipient, rejected by user, rejected by the user, opted, opt out, unsubscrib*, whitelist*, white "
    "list*, allowlist*,"
    "allow list*, filter*, rule, rules, moderat*, member*, only, external, outside, virus, content, attachment, size,"
    "not accept, not accepting, doesn't accept, not want, doesn't want, not wish, forwarding,"
    // The server is not the domain's, or cannot pass the mail on.
    "relay*, rcpthosts, domain, domains, host, mx, route, routing, loop, not local, non local, nonlocal, not hosted,"
    "server address, network address, remote address, gateway, tenant, region, connect*, configur*, misconfigur*,"
    // Our command.
    "syntax, bad mailbox name, format, malformed, character*, command, sequence, protocol, parameter*, argument*, "
    "pipelining,"
    "no recipients, no valid recipients,"
    "richtlinie*, verweigert, nicht erlaubt, nicht gestattet, weiterleit*, domäne, beleid, niet toegestaan, domein,"
    "politique, interdit*, non autorisé*, relais, domaine, política*, denegad*, no permitid*, no autorizad*, dominio,"
    "negad*, não permitid*, não autorizad*, non consentit*, negato,"
    "polityk*, zabronion*, domen*, zakázán*, политик*, запрещен*, домен*, заборонен*,"
    "策略, 政策, 域名, 中继, 拒收, ポリシー, ドメイン, 受信拒否, 정책, 도메인"};

constexpr PhraseList filler_words{
    Meaning::filler,
    "a, an, the, this, that, such, is, are, was, has, have, been, be, being, it, s, mail, name, id, local, virtual,"
    "destination, target, specified, requested, given, intended, you, tried, trying, to, reach, entered, here, now,"
    "permanently, administratively, receiving, found, exists, either, or, marked, as, seems, appears, your email, your "
    "e-mail,"
    // These hold a word that would otherwise contradict.
    "this domain, our domain, this host, relay recipient table, domain's, in reply to rcpt to command,"
    "der, die, das, diese*, ist, wurde, leider, angegebene*, het, deze, är, er,"
    "le, la, l, ce, cet, cette, est, été, de, du, d, messagerie, un, une, el, este, esta, es, ha, sido, del, correo, "
    "electrónico, "
    "o,"
    "e, foi, do, il, stato, stata, di, posta, simile, questo, questa,"
    "jest, został*, tak*, podan*, pocztow*, je, byl*, böyle, bir, такой, такого, указанн*, данн*, почтов*, был*,"
    "该, 此, 已, 被, は, が, です, メール, 가, 이"};

constexpr PhraseList neutral_words{
    Meaning::neutral,
    "sorry, error, failed, failure, fail, permanent, fatal, reject, rejected, refused, action, not taken, aborted,"
    "delivery, deliver, delivered, cannot, can't, could, unable, not, no, not accepted, message, your, please, try,"
    "again, check, see, visit, more, information, info, details, explanation, help, contact, spelling, typos, code, "
    "ref,"
    "smtp, esmtp, gsmtp, server, system, table, directory, lookup, in, at, on, by, for, of, with, and, we, our, i, "
    "moved,"
    "its, owner, holder, administrator, admin, provider, request, violation*, terms, service, after, days, months,"
    "said, rejecting, currently available, long, time, than, anymore, any more, yet, due, because, since,"
    "fehler, abgelehnt, bitte, hier, auf, erreur, refusé*, ici, sur, au moins, rechazad*, en, erro, rejeitad*, em, "
    "errore,"
    "rifiutat*, ошибка, на, в"};

constexpr std::array all_phrases{
    mailbox_words, account_words,  barred_words,          disuse_words,         no_such_words, gone_words,
    closed_words,  unusable_words, no_mailbox_statements, directory_statements, client_words,  complaint_words,
    list_names,    passing_words,  probe_sender_words,    other_cause_words,    filler_words,  neutral_words};

} // namespace

std::span<const PhraseList> refusal_phrases() { return all_phrases; }

} // namespace wcsap
