//! PostgreSQL's parameters for bulk loads and index lookups on this machine.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::EmbeddedSettings;

const FIXED: &[(&str, &str)] = &[
    ("fsync", "on"),
    ("synchronous_commit", "on"),
    // Nothing replicates from here, so a table that one transaction makes and fills skips the log.
    ("wal_level", "minimal"),
    ("max_wal_senders", "0"),
    ("checkpoint_timeout", "15min"),
    // Lookups read only the index where vacuum has been, so it comes early and does not dawdle.
    ("autovacuum_naptime", "10s"),
    ("autovacuum_vacuum_scale_factor", "0.05"),
    ("autovacuum_vacuum_insert_scale_factor", "0.02"),
    ("autovacuum_analyze_scale_factor", "0.05"),
    ("autovacuum_vacuum_cost_limit", "2000"),
    ("random_page_cost", "1.1"),
    ("jit", "off"),
    // Room for several commands' pools, and for statements that read every partition.
    ("max_connections", "200"),
    ("max_locks_per_transaction", "256"),
    // The work of a killed command ends with it.
    ("client_connection_check_interval", "500ms"),
    // A failed statement can be megabytes long, and is reported to its client anyway.
    ("log_min_error_statement", "panic"),
    ("log_checkpoints", "off"),
];

/// The server's parameters. Of two with one name, the later counts.
pub(crate) fn parameters(
    settings: &EmbeddedSettings,
    disk_bytes: Option<u64>,
) -> Result<Vec<(String, String)>> {
    let memory = settings
        .memory_megabytes
        .or_else(memory_mib)
        .unwrap_or(2048);
    let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
    let fixed = FIXED.iter().map(|&(name, value)| (name, value.to_owned()));
    let mut parameters: Vec<_> = (fixed
        .chain(scaled(memory, cores))
        .chain(log_sizes(disk_bytes)))
    .map(|(name, value)| (name.to_owned(), value))
    .collect();
    for parameter in &settings.parameters {
        let (name, value) = parameter.split_once('=').with_context(|| {
            format!("`{parameter}` in embedded.parameters is not of the form name=value")
        })?;
        parameters.push((name.trim().to_owned(), value.trim().to_owned()));
    }
    Ok(parameters)
}

/// The write-ahead log must fit in the room that writes leave free.
fn log_sizes(disk_bytes: Option<u64>) -> [(&'static str, String); 2] {
    let most = (disk_bytes.unwrap_or(u64::MAX) >> 24).clamp(32, 2048);
    [
        ("max_wal_size", format!("{most}MB")),
        ("min_wal_size", format!("{}MB", most.min(80))),
    ]
}

fn scaled(memory_mib: u64, cores: u64) -> [(&'static str, String); 11] {
    let share = |divisor: u64, least, most| {
        let mib: u64 = memory_mib / divisor;
        format!("{}MB", mib.clamp(least, most))
    };
    [
        ("shared_buffers", share(4, 16, 32 << 10)),
        ("effective_cache_size", share(2, 32, 1 << 20)),
        // Each core may run a query with several sorts and hash tables.
        ("work_mem", share(32 * cores, 4, 256)),
        // A load builds several indexes at once.
        ("maintenance_work_mem", share(16, 16, 2 << 10)),
        ("autovacuum_work_mem", share(64, 8, 512)),
        ("temp_buffers", share(128, 8, 256)),
        ("wal_buffers", share(256, 1, 64)),
        ("max_worker_processes", cores.max(8).to_string()),
        ("max_parallel_workers", cores.to_string()),
        // The backend that starts them works too.
        (
            "max_parallel_workers_per_gather",
            (cores - 1).min(8).to_string(),
        ),
        (
            "max_parallel_maintenance_workers",
            (cores / 2).min(8).to_string(),
        ),
    ]
}

/// The machine's memory, or the limit of this process's control group if that is lower.
fn memory_mib() -> Option<u64> {
    let machine = linux_memory().or_else(macos_memory)?;
    Some(control_group_limits().into_iter().fold(machine, u64::min) >> 20)
}

fn linux_memory() -> Option<u64> {
    let table = fs::read_to_string("/proc/meminfo").ok()?;
    let total = table
        .lines()
        .find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(total.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

fn macos_memory() -> Option<u64> {
    let output = Command::new("sysctl").args(["-n", "hw.memsize"]).output();
    String::from_utf8(output.ok()?.stdout)
        .ok()?
        .trim()
        .parse()
        .ok()
}

fn control_group_limits() -> Vec<u64> {
    let root = Path::new("/sys/fs/cgroup");
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/"));
    (Path::new(own.unwrap_or_default()).ancestors())
        .map(|group| root.join(group).join("memory.max"))
        .chain([root.join("memory/memory.limit_in_bytes")])
        .filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok())
        .collect()
}
