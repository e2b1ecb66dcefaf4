//! The binary that `make dist` packs, on a machine that has nothing else.

use std::os::unix::fs::PermissionsExt;

use crate::lab::{Lab, Output, ROOT, finish};

/// Starts a coordinator and a worker in the folder `root`, with a network of their own. They end
/// with the script, which is the first process of its namespace.
const SESSION: &str = r#"
export PATH=/bin:/usr/bin:/sbin:/usr/sbin
ip link set lo up
mount -t proc proc root/proc
mount --rbind /dev root/dev
linelab() { chroot root /linelab "$@"; }
linelab serve --db c.db --listen 0.0.0.0 --advertise "$0" &
until [ -f root/c.join ]; do kill -0 $!; sleep 0.1; done
linelab status --join c.join
linelab worker --join c.join --slots 1 &
linelab submit c.toml --join c.join --wait
linelab query c.db "SELECT method, status, objective FROM results" --format csv
"#;

/// A service of the machine's own, which must never be loaded.
const MODULE: &str = "__attribute__((constructor)) void crash(void) { __builtin_trap(); }";
/// The machine's own resolver, which alone knows of that service.
const GETENT: &str = r#"
#include <stdio.h>
int main(void) { puts("127.0.0.1       STREAM login\n127.0.0.1       DGRAM"); }
"#;

/// The folder `root` has the archive's binary, a campaign and no library.
fn empty_root() -> Lab {
    let lab = Lab::new();
    let version = env!("CARGO_PKG_VERSION");
    let name = format!("linelab-{version}-{}-linux", std::env::consts::ARCH);
    for file in ["root/dev/empty", "root/proc/empty", "root/tmp/empty"] {
        lab.write(file, "");
    }
    let mut tar = lab.command("tar");
    tar.args(["--extract", "--directory=root", "--strip-components=1"]);
    tar.arg(format!("--file={ROOT}/dist/{name}.tar.gz"));
    finish(tar.arg(format!("{name}/linelab"))).exits(0);
    lab.campaign("jackson.toml", "salbp1", "method = ['exact', 'mip']");
    for file in ["c.toml", "jackson.toml"] {
        lab.write(&format!("root/{file}"), lab.read(file));
    }
    lab
}

fn solve_through(lab: &Lab, host: &str) -> Output {
    let mut unshare = lab.command("unshare");
    unshare.args([
        "--net", "--mount", "--pid", "--fork", "sh", "-ec", SESSION, host,
    ]);
    finish(&mut unshare)
}

fn compile(lab: &Lab, source: &str, options: &str, output: &str) {
    lab.write("source.c", source);
    lab.write(output, "");
    let mut compiler = lab.command("cc");
    compiler.args(options.split(' '));
    finish(compiler.args(["source.c", "-o", output])).exits(0);
    std::fs::set_permissions(lab.path(output), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
#[ignore = "needs `make dist`, and root"]
fn it_finds_a_host_and_solves_with_highs_without_any_library() {
    let lab = empty_root();
    lab.write("root/etc/hosts", "::1 login\n127.0.0.1 login\n");
    solve_through(&lab, "login")
        .exits(0)
        .says("exact,optimal,5")
        .says("mip,optimal,5");
}

#[test]
#[ignore = "needs `make dist`, and root"]
fn it_loads_no_module_of_the_machine_and_asks_getent_instead() {
    let lab = empty_root();
    lab.write("root/etc/nsswitch.conf", "hosts: sss files\n");
    compile(
        &lab,
        MODULE,
        "-shared -nostdlib",
        "root/usr/lib/libnss_sss.so.2",
    );
    solve_through(&lab, "login")
        .exits(1)
        .says("failed to lookup address");

    std::fs::remove_file(lab.path("root/c.join")).unwrap();
    compile(&lab, GETENT, "-static", "root/usr/bin/getent");
    solve_through(&lab, "login").exits(0).says("mip,optimal,5");
}
