//! `hullmark serve`.

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::time::Duration;

use anyhow::{Context, ensure};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::net::{TcpListener, lookup_host};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing_subscriber::EnvFilter;

use super::DataDir;
use crate::api::{self, App, Settings};
use crate::jobs::{Capacity, Jobs, Limits};
use crate::quota::{Quota, allocator};
use crate::store::{Folder, StorageLimits, Store};

const LIMITS: &str = "Limits";
const SECONDS_PER_DAY: f64 = 86_400.0;

/// Run the service
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hullmark serve &
  curl -F file=@branches.csv -F inputs=staff -F outputs=loans 'localhost:8080/v1/jobs?wait=60'

  hullmark token add ada --data-dir /var/lib/hullmark
  hullmark serve --listen 0.0.0.0:8080 --data-dir /var/lib/hullmark --retention-days 90")]
pub struct Args {
    /// The address to listen on. Any but loopback needs a token on record, or --no-auth
    #[arg(long, env = "HULLMARK_LISTEN", value_name = "HOST:PORT", default_value = "127.0.0.1:8080")]
    listen: String,
    #[command(flatten)]
    data_dir: DataDir,
    /// Listen beyond loopback although no token has been made. Whoever can connect can do anything
    #[arg(long, env = "HULLMARK_NO_AUTH", value_parser = clap::builder::BoolishValueParser::new())]
    no_auth: bool,
    /// Host names, beside localhost, by which a service without tokens may be reached
    #[arg(long, env = "HULLMARK_ALLOW_HOST", value_name = "NAMES", value_delimiter = ',')]
    allow_host: Vec<String>,
    /// How to write the log on standard error. RUST_LOG sets its level
    #[arg(long, env = "HULLMARK_LOG_FORMAT", value_name = "FORMAT", default_value = "text")]
    log_format: LogFormat,

    /// Large jobs that run at once; small ones have workers of their own [default: the threads, up to 4]
    #[arg(long, env = "HULLMARK_WORKERS", value_name = "N", help_heading = LIMITS)]
    workers: Option<NonZeroUsize>,
    /// Threads that compute at once, over all jobs [default: the cores]
    #[arg(long, env = "HULLMARK_THREADS", value_name = "N", help_heading = LIMITS)]
    threads: Option<NonZeroUsize>,
    /// The largest file that may be uploaded. Each SIZE is a number of bytes, or has a unit as in 256MiB or 2GB
    #[arg(long, env = "HULLMARK_MAX_UPLOAD_BYTES", value_name = "SIZE", default_value = "1GiB", value_parser = size, help_heading = LIMITS)]
    max_upload_bytes: u64,
    /// Queued jobs for each owner
    #[arg(long, env = "HULLMARK_MAX_QUEUED", value_name = "N", default_value = "1000", help_heading = LIMITS)]
    max_queued: NonZeroUsize,
    /// The longest that a job may run
    #[arg(long, env = "HULLMARK_MAX_JOB_SECONDS", value_name = "N", default_value = "86400", value_parser = positive, help_heading = LIMITS)]
    max_job_seconds: f64,
    /// The longest that reading an uploaded file may take
    #[arg(long, env = "HULLMARK_MAX_READ_SECONDS", value_name = "N", default_value = "600", value_parser = positive, help_heading = LIMITS)]
    max_read_seconds: f64,
    /// The longest that a request waits for memory or a slot before it is told to try again
    #[arg(long, env = "HULLMARK_MAX_WAIT_SECONDS", value_name = "N", default_value = "30", value_parser = positive, help_heading = LIMITS)]
    max_wait_seconds: f64,
    /// The memory of the whole service, with its caches and file readers [default: three quarters of what there is]
    #[arg(long, env = "HULLMARK_MAX_MEMORY_BYTES", value_name = "SIZE", value_parser = size, help_heading = LIMITS)]
    max_memory_bytes: Option<u64>,
    /// The size past which the database does not grow [default: what the disk holds]
    #[arg(long, env = "HULLMARK_MAX_DATA_BYTES", value_name = "SIZE", value_parser = size, help_heading = LIMITS)]
    max_data_bytes: Option<u64>,
    /// The most that one owner may store in datasets and results [default: no limit]
    #[arg(long, env = "HULLMARK_MAX_OWNER_BYTES", value_name = "SIZE", value_parser = size, help_heading = LIMITS)]
    max_owner_bytes: Option<u64>,
    /// How long a client may send or read nothing before it is cut off
    #[arg(long, env = "HULLMARK_STALL_SECONDS", value_name = "N", default_value = "60", value_parser = positive, help_heading = LIMITS)]
    stall_seconds: f64,
    /// Delete jobs this long after they end, and older datasets that no job uses [default: keep all]
    #[arg(long, env = "HULLMARK_RETENTION_DAYS", value_name = "N", value_parser = positive, help_heading = LIMITS)]
    retention_days: Option<f64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    start_logging(args.log_format);
    // Every connection and every spooled upload is a file descriptor, and the usual soft limit is 1024.
    let most_files = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: most_files, maximum: most_files }).ok();

    let folder = Folder::create(&args.data_dir.path)?;
    let _lock = folder.lock_for_serving()?;
    let runtime = tokio::runtime::Runtime::new()?;
    let served = runtime.block_on(serve(args, folder));
    // Whatever still blocks, such as reading an upload, has promised nothing.
    runtime.shutdown_background();
    served
}

async fn serve(args: Args, folder: Folder) -> anyhow::Result<()> {
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    let memory = args.max_memory_bytes.or_else(|| Some(machine_memory()? / 4 * 3)).unwrap_or(4 << 30);
    allocator::limit_retention(memory);
    let quota = Quota::new(memory, args.threads(), Duration::from_secs_f64(args.max_wait_seconds));
    let limits = args.limits(&quota);
    let storage = StorageLimits { database_bytes: args.max_data_bytes, owner_bytes: args.max_owner_bytes };
    let store = Store::open(folder, storage, quota).await?;
    let is_open = store.is_open().await?;
    let listener = listen(&args.listen, args.no_auth || !is_open).await?;
    let address = listener.local_addr()?;
    let settings = Settings {
        max_upload_bytes: args.max_upload_bytes,
        stall_timeout: Duration::from_secs_f64(args.stall_seconds),
        read_timeout: Duration::from_secs_f64(args.max_read_seconds),
        open_hosts: (!args.no_auth || address.ip().is_loopback() || !args.allow_host.is_empty())
            .then_some(args.allow_host),
    };
    let jobs = Jobs::start(store.clone(), limits).await?;
    let shutdown = CancellationToken::new();
    let app = App { store: store.clone(), jobs: jobs.clone(), settings: settings.into(), shutdown: shutdown.clone() };

    let server = tokio::spawn(api::serve(listener, app));
    let Capacity { workers, threads, .. } = limits.capacity;
    let data_dir = args.data_dir.path.display();
    tracing::info!(%data_dir, workers, threads, needs_token = !is_open, "listening on http://{address}");
    tokio::select! {
        _ = terminate.recv() => {}
        _ = interrupt.recv() => {}
        never = store.upkeep(args.retention_days.map(|days| Duration::from_secs_f64(days * SECONDS_PER_DAY))) => match never {},
    }

    tracing::info!("stopping");
    shutdown.cancel();
    jobs.shut_down().await;
    server.await?;
    // What stays in the log is safe there, and is read at the next start.
    store.close().await.ok();
    Ok(())
}

async fn listen(address: &str, may_leave_loopback: bool) -> anyhow::Result<TcpListener> {
    let resolved = lookup_host(address).await.with_context(|| format!("--listen takes HOST:PORT, not `{address}`"))?;
    let resolved: Vec<_> = resolved.collect();
    ensure!(
        may_leave_loopback || resolved.iter().all(|address| address.ip().is_loopback()),
        "{address} can be reached from other machines, and no token has been made; \
         run `hullmark token add NAME` first, or give --no-auth to let anyone in"
    );
    TcpListener::bind(&resolved[..])
        .await
        .with_context(|| format!("cannot listen on {address}; choose another with --listen"))
}

impl Args {
    fn threads(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }

    fn limits(&self, quota: &Quota) -> Limits {
        let threads = self.threads();
        let workers = self.workers.map_or(threads.min(4), usize::from);
        // Jobs run for long, so together they leave room for uploads and downloads.
        let capacity = Capacity { workers, threads, memory: quota.max_bytes() / 4 * 3 };
        Limits { capacity, max_queued: self.max_queued.get(), max_job_seconds: self.max_job_seconds }
    }
}

/// The machine's memory, or the limit of the container or service that this process is in.
fn machine_memory() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    let own_limits = sysinfo::get_current_pid().ok().and_then(|pid| {
        let only_this = sysinfo::ProcessesToUpdate::Some(&[pid]);
        system.refresh_processes_specifics(only_this, false, sysinfo::ProcessRefreshKind::nothing());
        system.process(pid)?.cgroup_limits()
    });
    let limits = own_limits.or_else(|| system.cgroup_limits());
    Some(limits.map_or(u64::MAX, |limits| limits.total_memory).min(system.total_memory()))
}

fn start_logging(format: LogFormat) {
    let filter = EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info"));
    // A log on a full disk or a closed pipe must not take requests down with it.
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr).log_internal_errors(false);
    match format {
        LogFormat::Text => log.with_target(false).with_ansi(std::io::stderr().is_terminal()).init(),
        LogFormat::Json => log.json().flatten_event(true).with_span_list(false).init(),
    }
    std::panic::set_hook(Box::new(|panic| tracing::error!("{panic}\n{}", std::backtrace::Backtrace::capture())));
}

/// Small enough that no sum of times overflows.
fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&number| number > 0.0 && number <= 1e9).ok_or("expected a number above 0, up to 1e9")
}

fn size(text: &str) -> Result<u64, &'static str> {
    parse_size::parse_size(text).map_err(|_| "expected a number of bytes, or a size such as 256MiB or 2GB")
}
