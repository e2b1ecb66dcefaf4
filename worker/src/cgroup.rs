//! The control groups that limit this process's memory.

use std::fs;
use std::path::{Path, PathBuf};

use procfs::ProcessCGroup;
use procfs::process::{MountInfo, Process};

/// What the files are called in one version of control groups.
struct Names {
    limit: &'static str,
    usage: &'static str,
    /// The entries of `memory.stat` that count cached files, which the kernel can drop.
    cached: [&'static str; 2],
}

const VERSION_1: Names = Names {
    limit: "memory.limit_in_bytes",
    usage: "memory.usage_in_bytes",
    cached: ["total_active_file", "total_inactive_file"],
};
const VERSION_2: Names = Names {
    limit: "memory.max",
    usage: "memory.current",
    cached: ["active_file", "inactive_file"],
};

/// A group with a limit on its memory.
pub(crate) struct Cgroup {
    folder: PathBuf,
    names: &'static Names,
    /// In bytes.
    pub limit: u64,
}

impl Cgroup {
    /// Those of this process's groups, and of their ancestors, that have a limit.
    pub(crate) fn of_this_process() -> Vec<Self> {
        let Ok(process) = Process::myself() else {
            return Vec::new();
        };
        match (process.cgroups(), process.mountinfo()) {
            (Ok(groups), Ok(mounts)) => limited_groups(&groups.0, &mounts.0),
            _ => Vec::new(),
        }
    }

    /// The bytes that its processes can still take.
    pub(crate) fn available(&self) -> Option<u64> {
        let usage = number_in(&self.folder.join(self.names.usage))?;
        let statistics = fs::read_to_string(self.folder.join("memory.stat")).ok()?;
        let mut cached = 0;
        for (name, value) in statistics.lines().filter_map(|line| line.split_once(' ')) {
            if self.names.cached.contains(&name) {
                cached += value.parse().unwrap_or(0);
            }
        }
        Some(self.limit.saturating_sub(usage.saturating_sub(cached)))
    }
}

fn limited_groups(groups: &[ProcessCGroup], mounts: &[MountInfo]) -> Vec<Cgroup> {
    let mut limited = Vec::new();
    for mount in mounts {
        for group in groups {
            let Some(names) = memory_files(group, mount) else {
                continue;
            };
            // A container may see only a part of the hierarchy.
            let Ok(below_mount) = Path::new(&group.pathname).strip_prefix(&mount.root) else {
                continue;
            };
            for ancestor in below_mount.ancestors() {
                let folder = mount.mount_point.join(ancestor);
                if let Some(limit) = number_in(&folder.join(names.limit)) {
                    limited.push(Cgroup {
                        folder,
                        names,
                        limit,
                    });
                }
            }
        }
    }
    limited
}

/// The names of the group's files, if the mount is of its hierarchy and that may control memory.
fn memory_files(group: &ProcessCGroup, mount: &MountInfo) -> Option<&'static Names> {
    let controls_memory = group.controllers.iter().any(|name| name == "memory");
    match mount.fs_type.as_str() {
        "cgroup" if controls_memory && mount.super_options.contains_key("memory") => {
            Some(&VERSION_1)
        }
        "cgroup2" if group.hierarchy == 0 => Some(&VERSION_2),
        _ => None,
    }
}

/// `None` for a file that is missing, or says `max`.
fn number_in(file: &Path) -> Option<u64> {
    fs::read_to_string(file).ok()?.trim().parse().ok()
}

#[cfg(test)]
mod tests {
    use procfs::{FromRead, ProcessCGroups};

    use super::*;

    /// The limit and the available bytes of each group, for a line of `/proc/self/cgroup` and a
    /// mount of `root` that has these files.
    fn read(line: &str, root: &str, kind: &str, files: &[(&str, &str)]) -> Vec<(u64, Option<u64>)> {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        let groups = ProcessCGroups::from_read(line.as_bytes()).unwrap();
        let mount = format!("30 23 0:26 {root} {} rw - {kind}", folder.path().display());
        let limited = limited_groups(&groups.0, &[MountInfo::from_line(&mount).unwrap()]);
        let figures = limited.iter().map(|group| (group.limit, group.available()));
        figures.collect()
    }

    #[test]
    fn version_2_finds_the_limit_of_an_ancestor() {
        let files = [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "1000\n"),
            ("job/memory.current", "900\n"),
            (
                "job/memory.stat",
                "anon 600\ninactive_file 200\nactive_file 100\n",
            ),
        ];
        let found = read("0::/job/step\n", "/", "cgroup2 cgroup2 rw", &files);
        assert_eq!(found, [(1000, Some(400))]);
    }

    #[test]
    fn version_1_is_found_in_a_container_that_sees_only_its_own_group() {
        let files = [
            ("memory.limit_in_bytes", "1000\n"),
            ("memory.usage_in_bytes", "500\n"),
            ("memory.stat", "inactive_file 7\ntotal_inactive_file 100\n"),
        ];
        let lines = "5:cpu:/docker/a\n4:memory:/docker/a\n";
        let found = read(lines, "/docker/a", "cgroup cgroup rw,memory", &files);
        assert_eq!(found, [(1000, Some(600))]);
    }
}
