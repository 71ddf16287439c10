//! `hullmark token`.

use std::io::Write;

use super::DataDir;
use crate::quota::Quota;
use crate::store::{Folder, StorageLimits, Store};

/// Make, list and revoke the tokens that open the service
///
/// Once a token has been made, the service needs one for every request. A change takes effect at
/// once on a running service.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  TOKEN=$(hullmark token add ada)
  curl -H \"Authorization: Bearer $TOKEN\" localhost:8080/v1/jobs
  hullmark token revoke ada")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    data_dir: DataDir,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a token and print it. It cannot be shown again
    Add {
        /// The owner of whatever is made with it
        #[arg(value_parser = owner_name)]
        name: String,
        /// Let it read, cancel and delete anything
        #[arg(long)]
        admin: bool,
    },
    /// Show who has or had a token
    List,
    /// End a token. Its datasets and jobs stay, for a new token of the same name
    Revoke { name: String },
}

#[tokio::main(flavor = "current_thread")]
pub async fn run(args: Args) -> anyhow::Result<()> {
    let path = &args.data_dir.path;
    let folder = if matches!(args.action, Action::Add { .. }) { Folder::create(path) } else { Folder::existing(path) };
    let store = Store::open(folder?, StorageLimits::default(), Quota::unlimited()).await?;
    let mut out = std::io::stdout();
    match args.action {
        Action::Add { name, admin } => writeln!(out, "{}", store.add_token(&name, admin).await?)?,
        Action::Revoke { name } => store.revoke_token(&name).await?,
        Action::List => {
            let tokens = store.tokens().await?;
            let width = tokens.iter().map(|token| token.name.chars().count()).fold("NAME".len(), usize::max);
            writeln!(out, "{:width$}  {:6}  {:20}  REVOKED", "NAME", "ROLE", "CREATED")?;
            for token in tokens {
                let role = if token.admin { "admin" } else { "member" };
                let revoked = token.revoked_at.map_or("-".into(), |time| format!("{time:.19}Z"));
                writeln!(out, "{:width$}  {role:6}  {:.19}Z  {revoked}", token.name, token.created_at)?;
            }
        }
    }
    Ok(())
}

fn owner_name(name: &str) -> Result<String, &'static str> {
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "._-@+".contains(letter));
    let fits = (1..=64).contains(&name.chars().count());
    (is_plain && fits).then(|| name.into()).ok_or("a name is 1 to 64 letters, digits and the marks . _ - @ +")
}
