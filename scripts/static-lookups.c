/* Linked into the static binary by scripts/link-static.
 *
 * For each service in nsswitch.conf other than "files" and "dns", a static glibc would load the
 * machine's own module, and with it the machine's own C library. Two versions of glibc in one
 * process can crash it. So the program uses only the services that are built in, and asks `getent`
 * for the host names that they do not know. */

#include <nss.h>

__attribute__((constructor)) static void use_built_in_services(void) {
    __nss_configure_lookup("hosts", "files dns");
    __nss_configure_lookup("passwd", "files");
    __nss_configure_lookup("services", "files");
}
