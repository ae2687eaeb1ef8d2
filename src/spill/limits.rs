//! How much memory the system lets this process have.

use std::{fmt, fs};

use super::system;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub bytes: usize,
    pub source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// `--memory`
    User,
    /// `ulimit -d`
    Data,
    /// `ulimit -v`. Mapped files count too, so spilling does not help against it.
    AddressSpace,
    ControlGroup,
    Machine,
}

impl Limit {
    /// The lowest of the system's limits on the heap. Of the machine's memory or a control group's,
    /// a quarter is left for the pages of mapped files.
    pub fn of_heap() -> Self {
        let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
        let limits = group_limit_files(&groups).filter_map(|file| fs::read_to_string(file).ok());
        let of_group = limits.filter_map(|limit| limit.trim().parse::<usize>().ok()).min();
        let others = [
            (of_group.map(|bytes| bytes / 4 * 3), Source::ControlGroup),
            (system::data_limit(), Source::Data),
        ];
        let of_machine = Self { bytes: system::machine_memory() / 4 * 3, source: Source::Machine };
        let others =
            others.into_iter().filter_map(|(bytes, source)| Some(Self { bytes: bytes?, source }));
        others
            .fold(of_machine, |least, other| if other.bytes < least.bytes { other } else { least })
    }

    /// The lower of the limits beyond which the system refuses memory. This allocates nothing.
    pub fn of_process() -> Option<Self> {
        let limits = [
            system::address_space_limit().map(|bytes| Self { bytes, source: Source::AddressSpace }),
            system::data_limit().map(|bytes| Self { bytes, source: Source::Data }),
        ];
        limits.into_iter().flatten().min_by_key(|limit| limit.bytes)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let source = match self.source {
            Source::User => "--memory",
            Source::Data => "`ulimit -d`",
            Source::AddressSpace => "`ulimit -v`",
            Source::ControlGroup => "the control group",
            Source::Machine => "the machine",
        };
        write!(out, "the {}M that {source} allows", self.bytes >> 20)
    }
}

/// From `/proc/self/cgroup`, the files with the memory limits of our groups and their ancestors.
/// Past `memory.high`, a process is not killed, but it is slowed to a crawl.
fn group_limit_files(groups: &str) -> impl Iterator<Item = String> {
    let groups =
        groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
            ("", group) => Some(("", group, &["memory.max", "memory.high"][..])),
            (controllers, group) if controllers.split(',').any(|name| name == "memory") => {
                Some(("/memory", group, &["memory.limit_in_bytes"][..]))
            }
            _ => None,
        });
    groups.flat_map(|(mount, group, files)| {
        let ancestors = std::path::Path::new(group).ancestors();
        let paths = ancestors.flat_map(move |group| files.iter().map(|file| group.join(file)));
        paths.map(move |path| format!("/sys/fs/cgroup{mount}{}", path.display()))
    })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn limits_are_sought_in_every_ancestor_of_either_kind_of_group() {
        let files = Vec::from_iter(group_limit_files("5:cpu:/x\n4:memory:/\n0::/job\n"));
        let expected = [
            "memory/memory.limit_in_bytes",
            "job/memory.max",
            "job/memory.high",
            "memory.max",
            "memory.high",
        ];
        assert_eq!(files, expected.map(|file| format!("/sys/fs/cgroup/{file}")));
    }
}
