//! The built program on a loopback port, as a client sees it.

use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use ureq::Agent;

pub const BINARY: &str = env!("CARGO_BIN_EXE_hullmark");

pub struct Service {
    process: Child,
    url: String,
    agent: Agent,
    folder: TempDir,
}

/// A finished job, and the seconds from submitting it until then.
pub struct Timed {
    pub seconds: f64,
    pub id: String,
}

/// The CSV that `hullmark generate` writes for `family shape`.
pub fn generate(data: &str) -> Vec<u8> {
    let (family, shape) = data.split_once(' ').expect("a family and a shape");
    let made = Command::new(BINARY).args(["generate", shape, "--family", family]).output().expect("the program runs");
    assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
    made.stdout
}

impl Service {
    /// `vectors` names a vector path, or is empty for the fastest.
    pub fn start(vectors: &str) -> Self {
        let folder = TempDir::new_in(Path::new(env!("CARGO_TARGET_TMPDIR"))).expect("a scratch folder");
        let address = TcpListener::bind("127.0.0.1:0").and_then(|probe| probe.local_addr()).expect("a free port");
        let mut command = Command::new(BINARY);
        command.args(["serve", "--listen", &address.to_string(), "--data-dir"]).arg(folder.path());
        command.args(["--max-upload-bytes", "2000000000"]);
        let process = command.env("HULLMARK_VECTORS", vectors).stderr(Stdio::null()).spawn().expect("the program runs");
        let agent = Agent::config_builder().proxy(None).build().into();
        let service = Self { process, url: format!("http://{address}"), agent, folder };
        let is_up = |_| {
            std::thread::sleep(Duration::from_millis(20));
            service.agent.get(format!("{}/healthz", service.url)).call().is_ok()
        };
        assert!((0..500).any(is_up), "the service did not start");
        service
    }

    pub fn database(&self) -> PathBuf {
        self.folder.path().join("hullmark.db")
    }

    pub fn get(&self, path: &str) -> Value {
        let reply = self.agent.get(format!("{}{path}", self.url)).call().expect("an answer");
        serde_json::from_reader(reply.into_body().into_reader()).expect("JSON")
    }

    pub fn post(&self, path: &str, content_type: &str, body: &[u8]) -> Value {
        let reply =
            self.agent.post(format!("{}{path}", self.url)).content_type(content_type).send(body).expect("an answer");
        serde_json::from_reader(reply.into_body().into_reader()).expect("JSON")
    }

    /// The new dataset's id. `query` starts with `?` or is empty.
    pub fn upload(&self, csv: &[u8], query: &str) -> String {
        self.post(&format!("/v1/datasets{query}"), "text/csv", csv)["id"].as_str().expect("an id").into()
    }

    /// The median of `runs` runs of a job.
    pub fn time(&self, dataset: &str, mut spec: Value, runs: usize) -> Timed {
        spec["dataset"] = dataset.into();
        let run = |_| {
            let began = Instant::now();
            let mut job = self.post("/v1/jobs?wait=60", "application/json", spec.to_string().as_bytes());
            let id = job["id"].as_str().expect("an id").to_owned();
            while job["finished_at"].is_null() {
                job = self.get(&format!("/v1/jobs/{id}?wait=60"));
            }
            assert_eq!(job["status"], "succeeded", "{job}");
            Timed { seconds: began.elapsed().as_secs_f64(), id }
        };
        let mut all: Vec<Timed> = (0..runs).map(run).collect();
        all.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        all.swap_remove(runs / 2)
    }

    pub fn download(&self, job: &Timed) {
        let reply = self.agent.get(format!("{}/v1/jobs/{}/results", self.url, job.id)).call().expect("an answer");
        std::io::copy(&mut reply.into_body().into_reader(), &mut std::io::sink()).expect("all the results");
    }

    /// A dataset's rows as a file of this format.
    pub fn rows(&self, dataset: &str, format: &str) -> Vec<u8> {
        self.bytes(&format!("/v1/datasets/{dataset}/rows?format={format}"))
    }

    pub fn bytes(&self, path: &str) -> Vec<u8> {
        let reply = self.agent.get(format!("{}{path}", self.url)).call().expect("an answer");
        let mut file = Vec::new();
        std::io::copy(&mut reply.into_body().into_reader(), &mut file).expect("the whole file");
        file
    }

    pub fn metrics(&self, job: &Timed) -> Value {
        self.get(&format!("/v1/jobs/{}/metrics", job.id))
    }

    /// The most memory it has held, where the system tells.
    pub fn peak_mib(&self) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap_or_default();
        let kib = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
        kib.map_or(f64::NAN, |kib| kib / 1024.0)
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).expect("the service stops");
    }
}
