//! [`TestApp`] is the real program, serving a data folder of its own on a free loopback port.
//! It derefs to a [`Client`], whose calls give a [`Reply`].

use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write as _};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use sqlx::Connection;
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request, Response};

/// Only so that a broken test fails instead of hanging.
const PATIENCE: Duration = Duration::from_secs(120);

/// Under VRS and input orientation the first three are the frame, and the scores are [`SHOP_SCORES`].
pub const SHOPS: &str = "name,x1,y1\nAsh,2,1\nBirch,3,4\nCedar,6,6\nElm 10,5,3\nelm 9,4,1\nÖsp,8,6\n";
pub const SHOP_SCORES: [f64; 6] = [1.0, 1.0, 1.0, 8.0 / 15.0, 0.5, 0.75];

pub struct TestApp {
    client: Client,
    process: Child,
    flags: Vec<String>,
    folder: TempDir,
}

#[derive(Clone)]
pub struct Client {
    pub address: String,
    agent: ureq::Agent,
    headers: Vec<(String, String)>,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

/// The program, untouched by the caller's own settings.
pub fn hullmark() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hullmark"));
    let settings =
        std::env::vars_os().map(|(name, _)| name).filter(|name| name.to_string_lossy().starts_with("HULLMARK_"));
    for name in settings.chain(["RUST_LOG".into()]) {
        command.env_remove(name);
    }
    command
}

impl TestApp {
    pub fn start() -> Self {
        Self::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Self {
        Self::start_in(TempDir::new().unwrap(), flags)
    }

    /// Serves a copy of a database file.
    pub fn restored_from(database: impl AsRef<std::path::Path>) -> Self {
        Self::restored_with_flags(database, &[])
    }

    pub fn restored_with_flags(database: impl AsRef<std::path::Path>, flags: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("data")).unwrap();
        fs::write(folder.path().join("data/hullmark.db"), fs::read(database).unwrap()).unwrap();
        Self::start_in(folder, flags)
    }

    fn start_in(folder: TempDir, flags: &[&str]) -> Self {
        let flags: Vec<_> = flags.iter().map(ToString::to_string).collect();
        let (process, client) = launch(&folder, &flags);
        Self { client, process, flags, folder }
    }

    /// Starts again after [`kill`](Self::kill) or [`terminate`](Self::terminate), on another port.
    pub fn restart(&mut self) {
        (self.process, self.client) = launch(&self.folder, &self.flags);
    }

    pub fn restart_with(&mut self, flags: &[&str]) {
        self.flags = flags.iter().map(ToString::to_string).collect();
        self.restart();
    }

    #[cfg(target_os = "linux")]
    pub fn pid(&self) -> u32 {
        self.process.id()
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn terminate(&mut self) -> ExitStatus {
        kill_process(Pid::from_child(&self.process), Signal::TERM).unwrap();
        eventually("the service stops", || self.process.try_wait().unwrap())
    }

    /// A path in the test's own folder. The data folder is `data`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn stored_bytes(&self) -> u64 {
        let size = |name| fs::metadata(self.path(name)).map_or(0, |file| file.len());
        size("data/hullmark.db") + size("data/hullmark.db-wal")
    }

    /// What the service has logged since it last started.
    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }

    /// Runs another command on the same data folder.
    pub fn command(&self, words: &[&str]) -> Output {
        hullmark().args(words).arg("--data-dir").arg(self.path("data")).output().unwrap()
    }

    /// Makes a token with `token add` and these words.
    pub fn token(&self, words: &[&str]) -> String {
        let output = self.command(&[&["token", "add"], words].concat());
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap().trim_end().into()
    }

    /// A client with a new token.
    pub fn member(&self, words: &[&str]) -> Client {
        self.with_token(&self.token(words))
    }
}

fn launch(folder: &TempDir, flags: &[String]) -> (Child, Client) {
    let log = folder.path().join("log");
    let mut command = hullmark();
    command.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(folder.path().join("data")).args(flags);
    let mut process = command.stdout(Stdio::null()).stderr(File::create(&log).unwrap()).spawn().unwrap();
    let address = eventually("the service listens", || {
        let logged = fs::read_to_string(&log).unwrap();
        assert!(process.try_wait().unwrap().is_none(), "the service did not start: {logged}");
        Some(logged.split_once("listening on http://")?.1.split_once([' ', '"'])?.0.to_owned())
    });
    let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).timeout_global(Some(PATIENCE));
    (process, Client { address, agent: config.build().new_agent(), headers: Vec::new() })
}

impl std::ops::Deref for TestApp {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for TestApp {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
        if std::thread::panicking() {
            let log = self.log();
            eprintln!("The service's log ends:\n{}", &log[log.ceil_char_boundary(log.len().saturating_sub(3000))..]);
        }
    }
}

impl Client {
    pub fn with_header(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.into(), value.into()));
        client
    }

    pub fn with_token(&self, token: &str) -> Self {
        self.with_header("authorization", &format!("Bearer {token}"))
    }

    /// Fails, rather than panics, if the service does not answer.
    pub fn try_call(&self, method: &str, path: &str, body: &[u8]) -> Result<Reply, ureq::Error> {
        let (head, stream) = self.open(method, path, body)?.into_parts();
        let mut body = Vec::new();
        stream.into_reader().read_to_end(&mut body)?;
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, body })
    }

    fn open(&self, method: &str, path: &str, body: &[u8]) -> Result<Response<ureq::Body>, ureq::Error> {
        let request = Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request = self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        if ["POST", "PATCH"].contains(&method) {
            self.agent.run(request.body(body)?)
        } else {
            self.agent.run(request.body(())?)
        }
    }

    pub fn call(&self, method: &str, path: &str) -> Reply {
        self.try_call(method, path, b"").unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path)
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.call("DELETE", path)
    }

    pub fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.try_call("POST", path, body.as_ref()).unwrap()
    }

    pub fn patch(&self, path: &str, change: Value) -> Reply {
        self.try_call("PATCH", path, change.to_string().as_bytes()).unwrap()
    }

    /// Posts a form. A field named `file`, or `file:NAME`, is sent as a file.
    pub fn post_form(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        let mut form = String::new();
        for (name, value) in fields {
            let (name, file_name) = name.split_once(':').unwrap_or((name, "shops.csv"));
            let file = if name == "file" { format!("; filename=\"{file_name}\"") } else { String::new() };
            write!(form, "--cut\r\nContent-Disposition: form-data; name=\"{name}\"{file}\r\n\r\n{value}\r\n").unwrap();
        }
        self.with_header("content-type", "multipart/form-data; boundary=cut").post(path, form + "--cut--\r\n")
    }

    /// Sends exactly these bytes, and leaves the connection open.
    pub fn connect_and_send(&self, text: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    /// The data of a job's events, as they come.
    pub fn events(&self, job: &Value) -> impl Iterator<Item = Value> + use<> {
        let response = self.open("GET", &job_path(job, "/events"), b"").unwrap();
        assert_eq!(response.headers()["content-type"], "text/event-stream");
        let lines = BufReader::new(response.into_body().into_reader()).lines().map(Result::unwrap);
        lines.filter_map(|line| Some(serde_json::from_str(line.strip_prefix("data: ")?).unwrap()))
    }

    pub fn upload(&self, file: impl AsRef<[u8]>) -> Value {
        self.post("/v1/datasets", file).json(201)
    }

    pub fn derive(&self, sources: &[&Value], mut options: Value) -> Reply {
        options["from"] = column(sources.iter().copied(), "id");
        self.post("/v1/datasets/derive", options.to_string())
    }

    pub fn try_submit(&self, dataset: &Value, mut spec: Value) -> Reply {
        spec["dataset"] = dataset["id"].clone();
        self.post("/v1/jobs", spec.to_string())
    }

    pub fn submit(&self, dataset: &Value, spec: Value) -> Value {
        self.try_submit(dataset, spec).json(202)
    }

    /// The job as it stands now.
    pub fn show(&self, job: &Value) -> Value {
        self.get(&job_path(job, "")).json(200)
    }

    /// The job once it has ended.
    pub fn wait(&self, job: &Value) -> Value {
        self.get(&job_path(job, "?wait=100")).json(200)
    }

    /// Submits a job and sees it succeed.
    pub fn run(&self, dataset: &Value, spec: Value) -> Value {
        let job = self.wait(&self.submit(dataset, spec));
        assert_eq!(job["status"], "succeeded", "{job}");
        job
    }

    /// The units of a job's results. `query` is empty or starts with `?`.
    pub fn units(&self, job: &Value, query: &str) -> Vec<Value> {
        let mut page = self.get(&job_path(job, &format!("/results{query}"))).json(200);
        serde_json::from_value(page["units"].take()).unwrap()
    }

    /// A dataset on which [`endless`] outlasts any test.
    pub fn upload_large(&self) -> Value {
        self.upload(random_table(20_000, 1))
    }

    /// The job once it has solved some LPs.
    pub fn until_computing(&self, job: &Value) -> Value {
        let is_computing = |job: &Value| job["status"] == "running" && job["progress"]["lps"].as_u64() > Some(0);
        self.events(job).find(is_computing).expect("the job ended before it was seen computing")
    }
}

impl Reply {
    #[track_caller]
    pub fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        serde_json::from_slice(&self.body).unwrap()
    }

    /// The problem document of a refusal with this status and code.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> Value {
        let problem = self.json(status);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!((&problem["status"], &problem["code"]), (&json!(status), &json!(code)), "{problem}");
        problem
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

/// Runs SQL on a database that no service is writing to, and returns the first value.
#[tokio::main(flavor = "current_thread")]
pub async fn sql_on(database: &std::path::Path, statement: &'static str) -> i64 {
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(database);
    let mut connection = sqlx::SqliteConnection::connect_with(&options).await.unwrap();
    let values = sqlx::query_scalar(statement).fetch_all(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    values[0]
}

/// One full-size HiGHS LP for each unit.
pub fn endless() -> Value {
    json!({"procedure": "standard", "solver": "highs", "threads": 1})
}

/// A CSV of three inputs and three outputs.
pub fn random_table(units: usize, seed: u64) -> String {
    let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
    let mut table = String::from("name,x1,x2,x3,y1,y2,y3\n");
    for unit in 1..=units {
        let cells = [(); 6].map(|()| random.random_range(100..1000).to_string());
        writeln!(table, "unit {unit},{}", cells.join(",")).unwrap();
    }
    table
}

pub fn job_path(job: &Value, rest: &str) -> String {
    format!("/v1/jobs/{}{rest}", job["id"].as_str().unwrap())
}

pub fn dataset_path(dataset: &Value, rest: &str) -> String {
    format!("/v1/datasets/{}{rest}", dataset["id"].as_str().unwrap())
}

/// One field of each item.
pub fn column<'a>(items: impl IntoIterator<Item = &'a Value>, field: &str) -> Value {
    items.into_iter().map(|item| item[field].clone()).collect()
}

/// The ids in a list's reply.
pub fn listed(reply: Reply) -> Value {
    column(reply.json(200)["items"].as_array().unwrap(), "id")
}

/// Whether `now` still says all that `then` did. A later release may add fields.
pub fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().all(|(key, then)| now.get(key).is_some_and(|now| keeps(now, then)))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| keeps(now, then))
        }
        _ => now == then,
    }
}

#[track_caller]
pub fn assert_shop_scores(units: &[Value]) {
    assert_eq!(units.len(), SHOP_SCORES.len());
    for (unit, expected) in units.iter().zip(SHOP_SCORES) {
        assert!((unit["score"].as_f64().unwrap() - expected).abs() < 1e-9, "{unit} should score {expected}");
    }
}

#[track_caller]
pub fn assert_mentions(text: impl ToString, part: &str) {
    assert!(text.to_string().contains(part), "`{part}` is not in: {}", text.to_string());
}

/// Waits for something that another process does in its own time.
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// Each unit's number in `field`, to within rounding. NaN stands for null.
#[track_caller]
pub fn assert_near(units: &[Value], field: &str, expected: &[f64]) {
    let found: Vec<f64> = units.iter().map(|unit| unit[field].as_f64().unwrap_or(f64::NAN)).collect();
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9 || a.is_nan() && b.is_nan();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{field}: {found:?}, expected {expected:?}"
    );
}

/// The message of the warning with this code.
#[track_caller]
pub fn warning<'a>(holder: &'a Value, code: &str) -> &'a str {
    let found = holder["warnings"].as_array().unwrap().iter().find(|warning| warning["code"] == code);
    found
        .and_then(|warning| warning["message"].as_str())
        .unwrap_or_else(|| panic!("no `{code}` in {}", holder["warnings"]))
}
