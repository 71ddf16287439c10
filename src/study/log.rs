//! A study's log: JSON Lines in its folder, only ever appended to.
//!
//! The first line holds the format and the [`Settings`]. Each other line is one finished run, with the
//! set's identity if the set is new, and the frontier if it is the set's first of its kind. So a run
//! is in the log whole or not at all, and a last line without its line end is an interrupted write.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use serde::{Deserialize, Serialize};

use super::agreement::Claim;
use super::entry::{Entry, Run};
use super::set::Identity;
use super::{Findings, Settings, publish};

pub const FILE_NAME: &str = "study.jsonl";
const FORMAT: u64 = 1;

pub struct Log {
    path: PathBuf,
    /// Locked, and at the end of its last whole line.
    file: File,
    findings: Findings,
}

#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    #[serde(flatten)]
    settings: Settings,
}

impl Log {
    /// Opens the folder's log to add runs with these settings, and makes both if need be.
    pub fn open(folder: &Path, settings: Settings) -> anyhow::Result<Self> {
        let path = folder.join(FILE_NAME);
        let open = || {
            if let Some(name) = publish::NAMES.iter().find(|name| !path.exists() && folder.join(name).exists()) {
                bail!("it holds no study, and its `{name}` would be overwritten. Choose another folder with `-o`.");
            }
            fs::create_dir_all(folder)?;
            let mut file = File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => bail!("another study is running in it."),
                locked => locked?,
            }
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes)?;
            let logged = parse(whole_lines(&bytes))?;
            logged.iter().try_for_each(|logged| settings.expect_same(&logged.settings))?;
            let end = if logged.is_some() { whole_lines(&bytes).len() as u64 } else { 0 };
            file.set_len(end)?;
            file.seek(SeekFrom::Start(end))?;
            Ok((file, logged.unwrap_or_else(|| Findings::new(settings))))
        };
        let (file, findings) = open().with_context(|| format!("cannot use the folder {}", folder.display()))?;
        Ok(Self { path, file, findings })
    }

    /// What the folder's log holds, whichever program and machine made it.
    pub fn read(folder: &Path) -> anyhow::Result<Findings> {
        let read = || parse(whole_lines(&fs::read(folder.join(FILE_NAME))?))?.context("it has no finished run");
        read().with_context(|| format!("cannot read a study in {}", folder.display()))
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }

    pub(super) fn expect_same(&self, set: &Identity) -> anyhow::Result<()> {
        let Some(logged) = self.findings.identity(&set.name) else { return Ok(()) };
        ensure!(
            logged.fingerprint == set.fingerprint,
            "{} is not the data that {} has runs on: {} then, {} now. Choose another folder with `-o`.",
            set.name,
            self.path.display(),
            logged.fingerprint,
            set.fingerprint,
        );
        Ok(())
    }

    pub(super) fn append(&mut self, set: &Identity, frontier: Claim, run: Run) -> anyhow::Result<()> {
        let mut lines = String::new();
        if self.findings.is_empty() {
            lines = serde_json::to_string(&Header { format: FORMAT, settings: self.findings.settings.clone() })? + "\n";
        }
        let identity = self.findings.identity(&set.name).is_none().then(|| set.clone());
        let is_first = self.findings.claims_on(&set.name).all(|claim| claim.kind != frontier.kind);
        let entry = Entry { run, identity, frontier: is_first.then_some(frontier) };
        lines += &(serde_json::to_string(&entry)? + "\n");
        let written = self.file.write_all(lines.as_bytes()).and_then(|()| self.file.sync_data());
        written.with_context(|| format!("cannot write {}", self.path.display()))?;
        self.findings.add(entry)
    }
}

fn whole_lines(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memrchr(b'\n', bytes).map_or(0, |last| last + 1)]
}

/// None if there is no run.
fn parse(bytes: &[u8]) -> anyhow::Result<Option<Findings>> {
    let damaged = |line: usize| format!("line {line} of {FILE_NAME} is damaged");
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let Some(first) = lines.next() else { return Ok(None) };
    let header: serde_json::Value = serde_json::from_slice(first).with_context(|| damaged(1))?;
    ensure!(header["format"].as_u64() <= Some(FORMAT), "a newer release of Hullmark wrote {FILE_NAME}.");
    let mut findings = Findings::new(Header::deserialize(header).with_context(|| damaged(1))?.settings);
    for (line, number) in lines.zip(2..) {
        let entry = serde_json::from_slice(line).with_context(|| damaged(number))?;
        findings.add(entry).with_context(|| damaged(number))?;
    }
    Ok((!findings.is_empty()).then_some(findings))
}
