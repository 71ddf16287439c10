//! `hullmark backup`.

use std::path::PathBuf;

use super::DataDir;
use crate::store::Folder;

/// Write a consistent copy of everything stored, while the service runs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  hullmark backup monday.db --data-dir /var/lib/hullmark

To restore, make the copy the only file of a new data folder:
  mkdir restored && cp monday.db restored/hullmark.db && hullmark serve --data-dir restored")]
pub struct Args {
    /// The file to make
    file: PathBuf,
    #[command(flatten)]
    data_dir: DataDir,
}

#[tokio::main(flavor = "current_thread")]
pub async fn run(args: Args) -> anyhow::Result<()> {
    Folder::existing(&args.data_dir.path)?.back_up(&args.file).await
}
